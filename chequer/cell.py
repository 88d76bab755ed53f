"""Keeps an import of release 0.1 working."""

from chequer.design.cell import BareCell as BareCell, CellPort as CellPort
