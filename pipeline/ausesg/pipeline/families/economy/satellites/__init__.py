"""Fit the satellites: credit, and the series that a description adds."""
