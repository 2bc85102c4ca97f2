"""Checks of a model's scenarios, the backtest, and the comparison of two calibrations."""
