"""Keeps an import of release 0.1 working."""

from chequer.files.json import write_json as write_json
from chequer.folder.writing import check_writable as check_writable, staged as staged
