"""From the estimated core to each measure's stored parameters."""
