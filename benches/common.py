"""What the scripts that time whole jobs share."""

import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

LAYERS = 8
STEP = 1e-3


@dataclass
class Timing:
    """One finished command."""

    seconds: float
    peak_bytes: int
    output: str


def measure(command: list[str], folder: Path) -> Timing:
    """Runs a command. The memory is the peak of its largest process."""
    with open(folder / "log", "w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        log.seek(0)
        output = log.read()
    if status != 0:
        raise SystemExit(f"{' '.join(command)} failed:\n{output}")
    return Timing(seconds, 1024 * usage.ru_maxrss, output)


def solids(cells: int) -> dict[str, tuple[list[float], list[float]]]:
    """A wire over a ground plane on a dielectric block, in a cube of `cells` about the origin: corners in metres."""
    wide, narrow = (STEP * round(share * cells) for share in (0.35, 0.2))
    return {
        "block": ([-wide, -wide, -narrow], [wide, wide, 0]),
        "ground": ([-narrow, -narrow, 0], [narrow, narrow, 0]),
        "wire": ([0, 0, STEP], [0, 0, narrow]),
        "gap": ([0, 0, 0], [0, 0, STEP]),
    }


def model_file(cells: int, steps: int, pml: bool) -> str:
    """That job for Hertzian. The cells include the PML."""
    half = STEP * (cells / 2 - LAYERS * pml)
    box = {name: f"min = {low}, max = {high}" for name, (low, high) in solids(cells).items()}
    return f"""format = 1
frequency.sweep = [1e10]
domain = {{ min = {[-half] * 3}, max = {[half] * 3}, boundary = "{"pml" if pml else "absorbing"}", mur = {str(not pml).lower()} }}
mesh.step = {STEP}
time = {{ stop = "never", max_steps = {steps}, interval = {steps} }}
material.resin.permittivity = 2
object = [
    {{ material = "resin", box = {{ {box["block"]} }} }},
    {{ material = "pec", box = {{ {box["ground"]} }} }},
    {{ material = "pec", box = {{ {box["wire"]} }} }},
]
feed = [{{ {box["gap"]}, direction = "+z" }}]
"""
