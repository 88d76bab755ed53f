"""The whole command, against a line's closed form."""

import json
import subprocess
import sys

import gdstk
import numpy as np
import pytest
import skrf
from skrf.media import MLine

import chequer
from chequer.cli import main

LINE = "%FSLAX33Y33*%%MOMM*%%ADD10C,1.2*%D10*X0Y0D02*X12000Y9000D01*M02*"
LAMINATE = "--permittivity 3 --loss-tangent 0.002 --height 0.5mm --copper 18um"


def run(line):
    with pytest.raises(SystemExit) as ended:
        main(["solve", *line.split()])
    return ended.value.code


def test_a_slanting_track_is_the_line_of_scikit_rf(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my.gbr").write_text(LINE)
    common = f"my.gbr -o out {LAMINATE} --band 2GHz 4GHz --points 21 -j 1"
    assert run(common) == 2
    assert "--port P1=0,0 --port P2=12,9" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()

    assert run(f"{common} --port in=-0.1,0 --port ö=12,9") == 0
    told = capsys.readouterr()
    assert "0,0 mm, facing 216.9°, 1.200 mm wide" in told.out and told.err == ""
    network = skrf.Network("out/my.s2p")
    line = MLine(
        network.frequency, z0_port=50, w=1.2e-3, h=0.5e-3, t=18e-6, ep_r=3, tand=0.002, rough=0
    )
    assert abs(network.s - line.line(15, "mm").s).max() < 0.015
    assert network.port_names[0] == "in" and "method of moments" in network.comments
    summary = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))
    assert (summary["format"], summary["frequency"], summary["model"]) == (1, 3e9, "planar")
    assert 3e9 in summary["sweep"]["solved"] and summary["sweep"]["error"] < 1e-3
    assert 0 < summary["mesh"]["error"] < 0.01 and summary["mesh"]["unknowns"] > 50
    assert (tmp_path / "out/currents.png").read_bytes().startswith(b"\x89PNG")

    assert run(f"{common} --port 0,0 --json") == 0
    assert json.loads(capsys.readouterr().out)["ports"][0]["name"] == "P1"
    assert [path.name for path in tmp_path.glob("out/*.s?p")] == ["my.s1p"]


@pytest.mark.parametrize("width", [500, 1780])
def test_a_series_resistor_divides_as_ohms_law_says(width):
    halves = [gdstk.rectangle((x, -width / 2), (x + 4000, width / 2)) for x in (0, 4480)]
    solved = chequer.solve(
        halves,
        substrate="RO4003C",
        frequency="200 MHz",
        ports=["0,0", "8.48,0"],
        resistors=["4.24,0=100"],
        jobs=1,
    )
    assert abs(solved.network.s[0]) == pytest.approx(np.full((2, 2), 0.5), abs=0.01)
    assert not any("gap" in warning for warning in solved.warnings)


def test_the_help_loads_no_numerical_library():
    code = "import sys, chequer.cli; print({'numpy', 'ezdxf', 'gerbonara'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
