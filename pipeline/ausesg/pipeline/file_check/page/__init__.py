"""The page that a check writes."""
