"""One synthetic example for each model."""
