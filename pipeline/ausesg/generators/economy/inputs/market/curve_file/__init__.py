"""A curve from a file, with its terms across the page or down it. Start at read.py."""
