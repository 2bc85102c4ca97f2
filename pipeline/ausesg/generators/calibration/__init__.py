"""The calibration file, which is all that a generator needs."""
