"""Conditions: outcomes that the paths are to meet on average, as in a stress test."""
