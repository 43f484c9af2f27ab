"""The Pyomo models. Each constraint is a named function that cites the paper's equation."""
