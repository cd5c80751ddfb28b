"""Which cases a run covers: bounds, plans, sample points, and charts of all parameters."""
