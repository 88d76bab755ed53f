"""Chequer: from a feed matrix or an array specification to a verified microstrip board.

The names in `__init__.pyi` load on first use, so that importing, and `--help`, are instant.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
