"""What a user may tell the economy model. None of it needs a refit."""
