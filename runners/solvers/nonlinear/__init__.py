"""What a nonlinear program needs beside SCIP: a local search, fitting units, and exact forms of its powers."""
