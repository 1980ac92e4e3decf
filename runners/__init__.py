"""Everything that solves: solvers, goals, fronts, output and the command line."""
