"""Fit the anchored model."""
