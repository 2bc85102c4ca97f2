"""From fitted models to random streams, scenario sets and scenario files."""
