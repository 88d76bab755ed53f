"""The result of a build: its figures, its goals and its files."""

from chequer.design.result import Design

__all__ = ["Design"]
