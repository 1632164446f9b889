#!/usr/bin/env python3
"""Times Hertzian beside openEMS (the Debian package `openems`) on the same grid, with each kind of wall."""

import argparse
import json
import re
import tempfile
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

from common import LAYERS, STEP, measure, model_file, solids


def openems_job(cells: int, steps: int, pml: bool) -> ElementTree:
    root = Element("openEMS")
    run = SubElement(root, "FDTD", NumberOfTimesteps=str(steps), endCriteria="1e-30", f_max="2e10")
    SubElement(run, "Excitation", Type="0", f0="1e10", fc="1e10")
    faces = [axis + end for axis in "xyz" for end in ("min", "max")]
    SubElement(run, "BoundaryCond", dict.fromkeys(faces, f"PML_{LAYERS}" if pml else "MUR"))
    structure = SubElement(root, "ContinuousStructure", CoordSystem="0")
    properties = SubElement(structure, "Properties")
    kinds = {"block": "Material", "ground": "Metal", "wire": "Metal", "gap": "Excitation"}
    for priority, (name, corners) in enumerate(solids(cells).items()):
        part = SubElement(properties, kinds[name], Name=name)
        if name == "block":
            SubElement(part, "Property", Epsilon="2")
        if name == "gap":
            part.attrib.update(Type="0", Excite="0,0,1")
        box = SubElement(SubElement(part, "Primitives"), "Box", Priority=str(priority))
        for tag, corner in zip(("P1", "P2"), corners):
            SubElement(box, tag, dict(zip("XYZ", map(str, corner))))
    grid = SubElement(structure, "RectilinearGrid", DeltaUnit="1", CoordSystem="0")
    for axis in "XYZ":
        SubElement(grid, f"{axis}Lines").text = ",".join(str(STEP * (n - cells // 2)) for n in range(cells + 1))
    return ElementTree(root)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hertzian", type=Path, default=Path("target/release/hertzian"))
    parser.add_argument("--cells", type=int, default=200, help="along each axis; an even number")
    parser.add_argument("--steps", type=int, default=400)
    parser.add_argument("--threads", default="2")
    parser.add_argument("--walls", nargs="+", choices=["mur", "pml"], default=["mur", "pml"])
    options = parser.parse_args()
    cells = options.cells**3
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for wall in options.walls:
            job = (options.cells, options.steps, wall == "pml")
            (folder / "job.toml").write_text(model_file(*job))
            openems_job(*job).write(folder / "job.xml")
            ours = measure([str(options.hertzian.resolve()), "run", "job.toml", "--threads", options.threads], folder)
            theirs = measure(["openEMS", "job.xml", f"--numThreads={options.threads}"], folder)
            stepping = [
                json.loads((folder / "job-results/results.json").read_text())["run"]["solve_seconds"],
                float(re.findall(r"Time for \d+ iterations.*: (\S+) sec", theirs.output)[-1]),
            ]
            for solver, timing, seconds in zip(("Hertzian", "openEMS"), (ours, theirs), stepping):
                rate = cells * options.steps / seconds / 1e6
                print(f"{wall}  {solver:8} {rate:5.0f} Mcell/s  {timing.seconds:5.1f} s in all  {timing.peak_bytes / cells:4.0f} B/cell")
            print(f"{wall}  Hertzian steps {stepping[1] / stepping[0]:.1f} times as fast")


if __name__ == "__main__":
    main()
