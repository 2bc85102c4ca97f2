"""Scenario files: their layouts, and writing them on threads or on a cluster."""
