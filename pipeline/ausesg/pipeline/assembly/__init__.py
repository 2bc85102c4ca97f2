"""Where the families are listed, and their parts put together."""
