"""A consultant's table of returns, volatilities and correlations. Start at read.py."""
