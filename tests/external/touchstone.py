"""scikit-rf reads Hertzian's Touchstone files with the values in results.json. Usage: touchstone.py HERTZIAN"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy
import skrf

LINE = """format = 1
title = "A line with taps\\n# GHz Z MA R 1"
units = "mm"
frequency.sweep = { start = "1 GHz", stop = "9 GHz", points = 5 }
domain = { min = [0, 0, 0], max = [30, 1, 1], boundary = { default = "pmc", z = "pec" } }
mesh.step = 1
"""


def check(hertzian: str, folder: Path, impedances: list[int]) -> None:
    ports = len(impedances)
    tap = "[[port]]\nimpedance = {}\nlumped = {{ min = [{x}, 0, 0], max = [{x}, 1, 1], direction = '+z' }}\n"
    (folder / "line.toml").write_text(LINE + "".join(tap.format(z, x=1 + n * n + n) for n, z in enumerate(impedances)))
    subprocess.run([hertzian, "run", "line.toml", "--out", "out", "--skip", "report"], cwd=folder, check=True, capture_output=True)
    known = json.loads((folder / "out/results.json").read_text())["network"]
    (path,) = (folder / "out").glob(f"*.s{ports}p")
    network, s = skrf.Network(str(path)), numpy.array(known["s"]) @ [1, 1j]
    assert numpy.allclose(network.f, known["frequency_hz"]) and numpy.allclose(network.z0, impedances)
    # A run cut off at its tolerance is not quite reciprocal, which tells rows from columns.
    assert abs(network.s - s).max() < 1e-10 and (ports == 1 or abs(s - s.transpose(0, 2, 1)).max() > 1e-9), ports


def main() -> None:
    cases = [[300], [300] * 2, [300] * 3, [300] * 5, [200, 400], [200, 300, 400]]
    with tempfile.TemporaryDirectory() as folder:
        for impedances in cases:
            check(str(Path(sys.argv[1]).resolve()), Path(folder), impedances)
    print(f"touchstone: {len(cases)} passed, 0 failed")


if __name__ == "__main__":
    main()
