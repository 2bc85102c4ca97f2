"""The paper's VAR and cascade, and the random walk that backtests compare with."""
