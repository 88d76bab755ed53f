"""KiCad's board, project, footprint and symbol."""
