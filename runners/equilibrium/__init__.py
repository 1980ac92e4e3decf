"""Traffic equilibrium: a method of its own for real networks, and outer linearisation for small ones."""
