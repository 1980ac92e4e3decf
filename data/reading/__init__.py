"""From files and DataFrames to checked tables."""
