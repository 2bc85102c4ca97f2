"""Scenario files: their layouts, writing them on threads or a cluster, and reading them back."""
