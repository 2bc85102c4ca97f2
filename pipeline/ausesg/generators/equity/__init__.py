"""The equity and bond funds of the American Academy of Actuaries."""
