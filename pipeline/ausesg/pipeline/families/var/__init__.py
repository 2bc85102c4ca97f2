"""Fit the VAR, the cascade and the random walk."""
