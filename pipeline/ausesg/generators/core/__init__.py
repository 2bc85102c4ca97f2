"""What every model is, and the mathematics that the families share."""
