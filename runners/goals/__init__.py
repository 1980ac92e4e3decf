"""Goal programming over any model's objectives."""
