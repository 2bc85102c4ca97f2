"""Make a workspace, and bring an old one up to date."""
