"""The release number, written into every saved file."""

__version__ = "0.2.0"
