"""Changing a board's dimensions until a field solver finds it right."""
