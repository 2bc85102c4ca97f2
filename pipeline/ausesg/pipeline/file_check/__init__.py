"""`ausesg check`: test the values in a scenario file, without simulating them again."""
