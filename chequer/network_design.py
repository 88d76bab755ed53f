"""Keeps an import of release 0.1 working."""

from chequer.stages.ideal import NetworkDesign as NetworkDesign, design_network as design_network
