"""Each model's picture of a plan."""
