"""Putting the plug-ins where KiCad and KLayout look for them."""

import io
import json
import os
import re
import shutil
import sys
from importlib.resources import files
from pathlib import Path

import platformdirs

from chequer.errors import InputError, suggestion
from chequer.plugins.runner import SEARCH_PATHS

__all__ = ["install_plugin", "uninstall_plugin"]

_PROGRAMS = ("kicad", "klayout")
_KICAD_VERSIONS = range(6, 12)
_LAST_WITH_PCBNEW, _FIRST_WITH_API = 10, 9
_PACKAGE = "chequer_plugin"
_KICAD_START = "from .kicad_action import FeedNetwork\n\nFeedNetwork().register()\n"
_API_FOLDER = "chequer_api"
_API_START = f"from {_PACKAGE}.kicad_api_action import main\n\nmain()\n"
# On Linux wxPython has no wheels, and comes with KiCad's package.
_API_NEEDS = 'kicad-python>=0.8,<1\nwxPython>=4.2; sys_platform != "linux"\n'
_API_PLUGIN = {
    "identifier": "org.chequer.feed-network",
    "name": "Chequer",
    "description": "Microstrip feed networks",
    "runtime": {"type": "python"},
    "actions": [
        {
            "identifier": "place",
            "name": "Chequer feed network (API)",
            "description": "Design a microstrip feed network and place it in this board",
            "show-button": True,
            "scopes": ["pcb"],
            "entrypoint": "start.py",
            "icons-light": ["icon.png"],
        }
    ],
}
_MODULES = {
    "pcbnew": ("kicad_files", "kicad_dialog", "kicad_place", "kicad_action"),
    "api": (
        "kicad_files",
        "kicad_dialog",
        "kicad_api_items",
        "kicad_api_place",
        "kicad_api_action",
    ),
    "klayout": ("klayout_place", "klayout_macro"),
}
_KLAYOUT_MACRO = f"""\
<?xml version="1.0" encoding="utf-8"?>
<klayout-macro>
 <description>Chequer feed network</description>
 <category>pymacros</category>
 <autorun>true</autorun>
 <interpreter>python</interpreter>
 <text>from {_PACKAGE}.klayout_macro import register

register()
</text>
</klayout-macro>
"""


def install_plugin(program: str, folder: str | Path | None = None) -> tuple[Path, ...]:
    """Install the plug-in for "kicad" or "klayout", and return the folders that it went into.

    `folder` takes the place of KiCad's plug-in folder or KLayout's home. The plug-in calls the
    Chequer that installs it, so install again after moving or upgrading that.

    >>> folders = chequer.install_plugin("klayout", folder="klayout-home")
    >>> chequer.uninstall_plugin("klayout", folder="klayout-home") == folders
    True
    """
    places = _places(_known(program), folder)
    for place, kind in places:
        for name, content in _files(kind).items():
            path = place / name
            draft = path.with_name(f".{path.name}.new")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(content if isinstance(content, bytes) else content.encode())
                draft.replace(path)
            except OSError as error:
                raise InputError(
                    f"Cannot write {path}: {error.strerror}. Check the permissions, or choose "
                    "another place with --folder."
                ) from None
    return tuple(dict(places))


def uninstall_plugin(program: str, folder: str | Path | None = None) -> tuple[Path, ...]:
    """Remove the plug-in's own files, and return the folders that held them."""
    found = []
    for place, kind in _places(_known(program), folder):
        if present := [place / name for name in _files(kind) if (place / name).is_file()]:
            found.append(place)
        for path in present:
            path.unlink()
        ours = {path.parent for path in present if path.parent.name in (_PACKAGE, _API_FOLDER)}
        for package in sorted(ours, reverse=True):
            shutil.rmtree(package / "__pycache__", ignore_errors=True)
            if not any(package.iterdir()):
                package.rmdir()
    return tuple(dict.fromkeys(found))


def _known(program: str) -> str:
    if (name := str(program).strip().lower()) not in _PROGRAMS:
        raise InputError(f"There is no plug-in for {program!r}. {suggestion(name, _PROGRAMS)}")
    return name


def _files(kind: str) -> dict[str, str | bytes]:
    # -P keeps a folder called "chequer" in the user's project from hiding the package.
    command = {
        "format": 1,
        "command": [sys.executable, "-P", "-m", "chequer"],
        "environment": {key: os.environ[key] for key in SEARCH_PATHS if key in os.environ},
    }
    package: dict[str, str | bytes] = {"command.json": json.dumps(command) + "\n"}
    for module in ("runner", *_MODULES[kind]):
        package[f"{module}.py"] = (files(__package__) / f"{module}.py").read_text("utf-8")
    package["__init__.py"] = _KICAD_START if kind == "pcbnew" else ""
    package = {f"{_PACKAGE}/{name}": text for name, text in package.items()}
    if kind == "api":
        package |= {"start.py": _API_START, "requirements.txt": _API_NEEDS, "icon.png": _icon()}
        package["plugin.json"] = json.dumps(_API_PLUGIN, indent=2) + "\n"
        return {f"{_API_FOLDER}/{name}": text for name, text in package.items()}
    if kind == "klayout":
        modules = {f"python/{name}": text for name, text in package.items()}
        return modules | {"pymacros/chequer.lym": _KLAYOUT_MACRO}
    return package


def _icon() -> bytes:
    """A chequerboard of copper and mask. KiCad shows no button for an API action without one."""
    import numpy as np
    from matplotlib.image import imsave

    squares = (np.indices((24, 24)) // 6).sum(axis=0) % 2
    colours = np.array([(208, 154, 60), (10, 82, 50)], np.uint8)
    imsave(picture := io.BytesIO(), colours[squares], format="png")
    return picture.getvalue()


def _places(program: str, folder: str | Path | None) -> list[tuple[Path, str]]:
    """Each folder, with the kind of plug-in that goes there."""
    if folder is not None:
        kinds = ("pcbnew", "api") if program == "kicad" else ("klayout",)
        return [(Path(folder).expanduser(), kind) for kind in kinds]
    if program == "kicad":
        return _kicad_places()
    default = Path.home() / ("KLayout" if sys.platform == "win32" else ".klayout")
    return [(Path(os.environ.get("KLAYOUT_HOME") or default), "klayout")]


def _kicad_places() -> list[tuple[Path, str]]:
    """For each version that has been run, or for every version if none has."""
    if sys.platform in ("win32", "darwin"):
        documents, name = platformdirs.user_documents_path(), "KiCad"
    else:
        documents, name = platformdirs.user_data_path(), "kicad"
    root = Path(os.environ.get("KICAD_DOCUMENTS_HOME") or documents) / name
    found = (re.fullmatch(r"(\d+)\.0", path.name) for path in root.glob("*.*"))
    run = sorted(int(match[1]) for match in found if match and int(match[1]) >= _KICAD_VERSIONS[0])
    versions = run or _KICAD_VERSIONS
    return [
        *(
            (root / f"{v}.0/scripting/plugins", "pcbnew")
            for v in versions
            if v <= _LAST_WITH_PCBNEW
        ),
        *((root / f"{v}.0/plugins", "api") for v in versions if v >= _FIRST_WITH_API),
    ]
