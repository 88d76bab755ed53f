import errno
import json
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from chequer.errors import ChequerError, InputError
from chequer.folder import manifest, swap
from chequer.output import check_writable, staged, write_json

OLD = {"phi.csv": "old", "feed.s6p": "old", "gerber/top.gbr": "old"}
NEW = {"phi.csv": "new", "feed.s8p": "new", "gerber/top.gbr": "new", "em/model.py": "new"}


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def run(folder, files, command="build", **options):
    notices = []
    with staged(folder, command, notify=notices.append, **options) as scratch:
        put(scratch, files)
    return notices


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != manifest.NAME)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def everything(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_stale_files_go_and_the_users_stay(tmp_path):
    mine = {"notes.txt": "mine", "gerber/order.txt": "mine"}
    run(tmp_path, OLD)
    run(tmp_path, {"full_wave/feed.s6p": "old"}, "simulate", adds=True)
    put(tmp_path, mine)
    assert content(tmp_path) == OLD | mine | {"full_wave/feed.s6p": "old"}
    assert run(tmp_path, NEW) == []
    assert content(tmp_path) == NEW | mine
    assert not (tmp_path / "full_wave").exists()


def test_rebuilding_the_same_board_keeps_its_simulation(tmp_path):
    run(tmp_path, OLD)
    run(tmp_path, {"full_wave/a": "1", "full_wave/b": "1"}, "simulate", adds=True)
    run(tmp_path, {"full_wave/a": "2"}, "simulate", adds=True)
    run(tmp_path, OLD)
    assert content(tmp_path) == OLD | {"full_wave/a": "2"}


def test_edited_files_are_kept_and_reported(tmp_path):
    run(tmp_path, OLD)
    put(tmp_path, {"phi.csv": "edited", "feed.s6p": "edited", "phi.backup.csv": "mine"})
    stale, moved = run(tmp_path, NEW)
    kept = {"phi.backup-2.csv": "edited", "feed.s6p": "edited", "phi.backup.csv": "mine"}
    assert content(tmp_path) == NEW | kept
    assert "feed.s6p" in stale and "phi.backup-2.csv" in moved


def test_an_input_equal_to_the_output_stays_the_users(tmp_path):
    put(tmp_path, {"phi.csv": "old"})
    assert run(tmp_path, OLD) == []
    with pytest.warns(UserWarning, match="phi.backup.csv"), staged(tmp_path) as scratch:
        put(scratch, NEW)
    assert content(tmp_path)["phi.backup.csv"] == "old"


def test_an_earlier_output_that_is_now_the_input_stays(tmp_path):
    run(tmp_path, OLD)
    run(tmp_path, {"phi.csv": "new"}, "network", inputs=[tmp_path / "feed.s6p"])
    assert content(tmp_path) == {"phi.csv": "new", "feed.s6p": "old"}


def test_a_file_for_a_folder_and_a_folder_for_a_file(tmp_path):
    put(tmp_path, {"gerber": "mine", "phi.csv/inner": "mine"})
    run(tmp_path, OLD)
    assert content(tmp_path) == OLD | {"gerber.backup": "mine", "phi.backup.csv/inner": "mine"}


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "Full"), ChequerError)],
)
def test_failure_while_writing_changes_nothing(tmp_path, failure, seen):
    run(tmp_path, OLD)
    before = everything(tmp_path)
    for folder in (tmp_path, tmp_path / "a" / "b"):
        with pytest.raises(seen), staged(folder) as scratch:
            put(scratch, NEW)
            raise failure
    assert everything(tmp_path) == before


def test_failure_at_every_step_of_the_swap_rolls_back(tmp_path, monkeypatch):
    run(tmp_path, OLD)
    put(tmp_path, {"phi.csv": "edited", "em": "mine"})
    before, rename = everything(tmp_path), Path.rename
    for step in count():
        calls = count()

        def failing(path, target, calls=calls, step=step):
            if next(calls) == step:
                raise PermissionError(errno.EACCES, "In use")
            return rename(path, target)

        monkeypatch.setattr(Path, "rename", failing)
        try:
            run(tmp_path, NEW)
        except ChequerError:
            assert everything(tmp_path) == before
        else:
            break
    assert step == 10


def test_ctrl_c_waits_for_the_swap(tmp_path, monkeypatch):
    run(tmp_path, OLD)
    rename = swap._rename
    monkeypatch.setattr(
        swap, "_rename", lambda *a: (signal.raise_signal(signal.SIGINT), rename(*a))
    )
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, NEW)
    signal.signal(signal.SIGINT, previous)
    assert content(tmp_path) == NEW


def killed_run(folder, step):
    script = f"""
import os, itertools
from chequer import output
from chequer.folder import swap
rename, calls = swap._rename, itertools.count()
swap._rename = lambda *paths: os._exit(9) if next(calls) == {step} else rename(*paths)
with output.staged({str(folder)!r}) as scratch:
    for name in ("a.txt", "phi.csv"):
        (scratch / name).write_text("new")
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 9


@pytest.mark.parametrize("step", [1, 4, 6])
def test_the_next_run_recovers_from_a_kill(tmp_path, step):
    run(tmp_path, OLD)
    before = everything(tmp_path)
    killed_run(tmp_path, step)
    assert content(tmp_path) != OLD
    check_writable(tmp_path)
    assert everything(tmp_path) == before


def test_recovery_keeps_an_edit_made_after_the_kill(tmp_path):
    run(tmp_path, OLD)
    killed_run(tmp_path, 6)
    put(tmp_path, {"phi.csv": "edited"})
    check_writable(tmp_path)
    assert content(tmp_path) == OLD | {"phi.backup.csv": "edited"}


def test_a_second_run_does_not_disturb_the_first(tmp_path):
    with staged(tmp_path) as scratch:
        put(scratch, NEW)
        with pytest.raises(InputError, match="Another Chequer run"):
            run(tmp_path, OLD)
    assert content(tmp_path) == NEW


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    put(tmp_path, {"mine": "mine", "out/x": ""})
    entry = manifest.FileRecord(manifest.digest(tmp_path / "mine"), "build")
    manifest.write_manifest({"../mine": entry}, tmp_path / "out" / manifest.NAME)
    run(tmp_path / "out", NEW)
    assert (tmp_path / "mine").read_text() == "mine"


def test_bad_folders_are_refused_and_good_ones_not_left_behind(tmp_path, monkeypatch):
    put(tmp_path, {"file": "", f"newer/{manifest.NAME}": '{"format": 2}'})
    for name, told in [
        ("file", "is a file"),
        ("file/out", "is a file"),
        ("newer", "has format 2.*Upgrade Chequer"),
    ]:
        with pytest.raises(InputError, match=told):
            check_writable(tmp_path / name)
    check_writable(tmp_path / "a" / "b")
    assert not (tmp_path / "a").exists()

    def forbidden(*_, **__):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "mkdir", forbidden)
    with pytest.raises(InputError, match="Permission denied"):
        check_writable(tmp_path / "a")


def test_json_is_strict_utf8_with_lf(tmp_path):
    data = {"Φ": np.array([1 + 2j]), "n": np.int64(3), "ok": np.True_, "db": (np.nan, -np.inf)}
    write_json(data, tmp_path / "a.json")
    raw = (tmp_path / "a.json").read_bytes()
    assert json.loads(raw) == {"Φ": [[1, 2]], "n": 3, "ok": True, "db": [None, None]}
    assert "Φ".encode() in raw and b"\r" not in raw
