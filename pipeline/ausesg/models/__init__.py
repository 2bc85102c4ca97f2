"""A folder for each family of models, and the mathematics that they share."""
