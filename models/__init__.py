"""The formulations, each a Pyomo AbstractModel with its tables. Calls no solver."""
