"""A folder for each family of models, with its fit, checks, backtest and part of the report."""
