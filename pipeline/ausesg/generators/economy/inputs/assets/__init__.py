"""A user's own assets, and levels and views for the model's satellites."""
