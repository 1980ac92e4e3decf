"""Pareto fronts of any compiled model."""
