"""Keeps an import of release 0.1 working."""

from chequer.stages.requirements import tile_limits as tile_limits
