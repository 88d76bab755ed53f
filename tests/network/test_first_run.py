"""The run that compiles the designer's loops must give the same network as those that load them."""

import os
import subprocess
import sys

SCRIPT = "import sys, chequer; print(chequer.design_network(sys.argv[1], jobs=1).network.tiles)"


def test_the_first_run_on_a_machine_designs_what_the_second_does(examples, tmp_path):
    def designed():
        words = sys.executable, "-c", SCRIPT, examples / "compressive_4x16.csv"
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run(words, env=settings, capture_output=True, check=True).stdout

    first = designed()
    assert b"coupler" in first and any(tmp_path.rglob("*minimise*"))
    assert designed() == first
