"""Fit the Academy's model, and check it against its published figures."""
