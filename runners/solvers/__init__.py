"""One layer over every solver, on sparse matrices."""
