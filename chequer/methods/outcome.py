"""Keeps an import of release 0.1 working."""

from chequer.synthesis.methods.outcome import Outcome as Outcome
