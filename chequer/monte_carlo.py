"""Keeps an import of release 0.1 working."""

from chequer.yields import tolerance

__all__ = ["tolerance"]
