"""The anchored model: a quarterly Bayesian VAR around long-run means."""
