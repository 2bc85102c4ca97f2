"""Series that ride on the economy, have shocks of their own, and feed nothing back."""
