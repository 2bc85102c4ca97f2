"""Today's market: where paths start, and the prices that they are fitted to."""
