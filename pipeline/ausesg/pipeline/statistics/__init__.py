"""Regression, maximum likelihood, and the tests of time series and residuals."""
