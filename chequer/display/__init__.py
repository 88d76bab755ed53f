"""Figures in words and units, for the terminal, the report and notebooks."""
