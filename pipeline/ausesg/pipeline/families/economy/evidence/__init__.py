"""The economy model's own checks, its backtest and its part of the report."""
