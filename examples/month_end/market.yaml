# Synthetic figures, for illustration.
date: 2026-03-31
curve: curves.csv
breakeven: {5Y: 2.4%, 10Y: 2.3%}
swaptions:  # normal volatilities: a row for each expiry, by tenor
  1Y: {2Y: 90bp, 5Y: 87bp, 10Y: 82bp}
  5Y: {2Y: 88bp, 5Y: 85bp, 10Y: 80bp}
  10Y: {2Y: 84bp, 5Y: 80bp, 10Y: 74bp}
volatilities:
  shares: {1Y: 16%, 10Y: 19%}
own_volatilities:
  property: 13%
correlations:
  shares: {bonds: 0.1, property: 0.3}
income_yields: {shares: 3.8%, property: 2%}
