"""The `Board`, and operations on its shapes."""
