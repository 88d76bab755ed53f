"""Keeps an import of release 0.1 working."""

from chequer.folder.saved import SavedDesign as SavedDesign, load as load
