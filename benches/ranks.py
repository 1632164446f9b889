#!/usr/bin/env python3
"""Times MPI ranks of one thread each beside one process with as many threads. It needs a build with `--features mpi`."""

import argparse
import json
import tempfile
from pathlib import Path

from common import measure, model_file


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hertzian", type=Path, default=Path("target/release/hertzian"))
    parser.add_argument("--cells", type=int, default=300, help="along each axis; an even number")
    parser.add_argument("--steps", type=int, default=256)
    parser.add_argument("--ranks", default="2")
    options = parser.parse_args()
    run = [str(options.hertzian.resolve()), "run", "job.toml", "--skip", "report,vtk,solution", "--threads"]
    commands = {"threads": [*run, options.ranks], "ranks": ["mpirun", "-n", options.ranks, *run, "1"]}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job.toml").write_text(model_file(options.cells, options.steps, pml=True))
        for kind, command in commands.items():
            timing = measure(command, folder)
            seconds = json.loads((folder / "job-results/results.json").read_text())["run"]["solve_seconds"]
            rate = options.cells**3 * options.steps / seconds / 1e6
            print(f"{options.ranks} {kind:8}{rate:5.0f} Mcell/s, at most {timing.peak_bytes / 1e6:.0f} MB in a process")


if __name__ == "__main__":
    main()
