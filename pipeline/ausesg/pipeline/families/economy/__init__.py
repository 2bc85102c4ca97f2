"""Fit the economy model, and weigh the evidence for it."""
