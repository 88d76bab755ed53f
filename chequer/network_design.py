"""Keeps an import of release 0.1 working."""

from chequer.stages.ideal import NetworkDesign, design_network

__all__ = ["NetworkDesign", "design_network"]
