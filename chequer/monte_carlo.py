"""Keeps an import of release 0.1 working."""

from chequer.yields import tolerance as tolerance
