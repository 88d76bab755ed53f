"""Keeps an import of release 0.1 working."""

from chequer.design.cell import BareCell, CellPort

__all__ = ["BareCell", "CellPort"]
