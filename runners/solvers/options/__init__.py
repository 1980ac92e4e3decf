"""Checking the options that a user gives a solver, and classing each by what it can do to a proof."""
