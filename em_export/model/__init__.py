"""The solver-neutral model of a structure."""
