"""Models for solvers that the user runs: EMerge, HFSS and CST."""
