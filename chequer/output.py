"""Keeps an import of release 0.1 working."""

from chequer.files.json import write_json
from chequer.folder.writing import check_writable, staged

__all__ = ["check_writable", "staged", "write_json"]
