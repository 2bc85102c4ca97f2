"""Backtests, martingale tests and plausibility checks."""
