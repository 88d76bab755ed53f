"""Keeps an import of release 0.1 working."""

from chequer.synthesis import Synthesis as Synthesis
