#!/usr/bin/env python3
"""Read the VTK files with VTK itself, and compare them with exact fields and with the CSV tables.

Usage: vtk_files.py PATH_OF_HERTZIAN
"""
import cmath
import csv
import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader

NAME = "=1+1, \"a\" 'b'\n<script>é]]></script>../x"
C0, Z0 = 299_792_458, 376.730313

# The three axes differ in length and in cells, so that none can be taken for another.
BOX = f"""
format = 1
title = {json.dumps(NAME)}
units = "mm"
domain = {{ min = [-40, -30, -50], max = [40, 30, 70], boundary = "absorbing" }}
mesh.step = 10
plane_wave = {{ theta = 90, phi = 0, polarization = "vertical" }}
"""

EMPTY = BOX + f"""
frequency.fields = ["1 GHz", "1.5 GHz"]
near_field = {{ name = {json.dumps(NAME)} }}
"""

FILLED = BOX + """
frequency.fields = ["1.5 GHz"]
material.block = { permittivity = 4, conductivity = 0.1 }
object = [
  { material = "block", box = { min = [-30, -20, -20], max = [0, 10, 30] } },
  { material = "pec", box = { min = [10, -10, 40], max = [30, 0, 40] } },
]
near_field = { y = 0 }
snapshot = { field = "ez", frames = 30 }
probe = { field = "Ez", at = [20, 10, -15] }
"""

PILLBOX = """
format = 1
units = "mm"
axisymmetric = { step = 1, pillbox = { radius = 40, length = 30 } }
eigenmodes.count = 1
[transient]
duration = "0.5 ns"
snapshots = ["0.2 ns", "0.4 ns"]
drive = { at = [5, 0], waveform.gaussian.width = "0.1 ns" }
"""


def run(hertzian, folder, model):
    folder.mkdir()
    (folder / "m.toml").write_text(model, encoding="utf-8")
    subprocess.run([hertzian, "run", "m.toml", "--out", "."], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder


def read(path):
    ElementTree.parse(path)
    reader, faults = vtkXMLRectilinearGridReader(), []
    for event in ["ErrorEvent", "WarningEvent"]:
        reader.AddObserver(event, lambda _, kind: faults.append(kind))
    reader.SetFileName(str(path))
    reader.Update()
    assert not faults and reader.GetOutput().GetNumberOfPoints() > 0, path
    return reader.GetOutput()


def series(path):
    return [(float(entry.get("timestep")), read(path.parent / entry.get("file"))) for entry in ElementTree.parse(path).iter("DataSet")]


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return [{key: float(cell or "nan") for key, cell in row.items()} for row in csv.DictReader(file)]


def at_point(grid, name, point):
    index = grid.FindPoint(point)
    assert math.dist(grid.GetPoint(index), point) < 1e-9, point
    return grid.GetPointData().GetArray(name).GetTuple(index)


def cells(grid, name):
    """The centre of each cell, with its value."""
    bounds = [0.0] * 6
    for index in range(grid.GetNumberOfCells()):
        grid.GetCellBounds(index, bounds)
        yield [(bounds[n] + bounds[n + 1]) / 2 for n in (0, 2, 4)], grid.GetCellData().GetArray(name).GetValue(index)


def check_plane_wave(folder):
    """In empty space the total field is the wave itself: Ez = exp(jkx), and Hy is that over Z0."""
    grids = series(folder / "near_field_1.pvd")
    assert [frequency for frequency, _ in grids] == [1e9, 1.5e9]
    for frequency, grid in grids:
        assert grid.GetDimensions() == (9, 7, 13)
        assert math.dist(grid.GetBounds(), (-0.04, 0.04, -0.03, 0.03, -0.05, 0.07)) < 1e-12
        assert [grid.GetFieldData().GetAbstractArray(key).GetValue(0) for key in ["title", "name"]] == [NAME, NAME]
        for point in map(grid.GetPoint, range(grid.GetNumberOfPoints())):
            exact = cmath.exp(2j * math.pi * frequency * point[0] / C0)
            e, h = ([complex(*parts) for parts in zip(at_point(grid, f"{f}_re", point), at_point(grid, f"{f}_im", point))] for f in "EH")
            assert abs(e[2] - exact) + abs(e[0]) + abs(e[1]) < 1e-5
            # H is the mean of two samples a cell apart, which takes 1 − cos(kΔ/2) = 1.2% from it.
            assert abs(point[0]) > 0.039 or abs(Z0 * h[1] - exact) < 0.013


def check_near_field(folder):
    grid, rows = read(folder / "near_field_1.vtr"), table(folder / "near_field_1.csv")
    assert grid.GetNumberOfPoints() == len(rows) == 9 * 13 and max(row["loss_w_m3"] for row in rows) > 0
    for row in rows:
        point = [row[f"{axis}_m"] for axis in "xyz"]
        columns = {"E_abs": ["e_v_m"], "E_im": [f"e{a}_im_v_m" for a in "xyz"], "H_re": [f"h{a}_re_a_m" for a in "xyz"], "loss_w_m3": ["loss_w_m3"]}
        for name, keys in columns.items():
            expected = [row[key] for key in keys]
            assert math.dist(at_point(grid, name, point), expected) <= 1e-6 * math.hypot(*expected) + 1e-30, name


def check_materials(folder):
    grid = read(folder / "materials.vtr")
    for name, inside, outside in [("permittivity", 4, 1), ("conductivity", 0.1, 0), ("permeability", 1, 1)]:
        for center, value in cells(grid, name):
            # The cells on either side of a face have a mean of the two materials.
            distance = max(abs(x - middle) - half for x, middle, half in zip(center, [-0.015, -0.005, 0.005], [0.015, 0.015, 0.025]))
            if abs(distance) > 0.006:
                assert abs(value - (inside if distance < 0 else outside)) < 1e-5, (name, center, value)
    metal = grid.GetPointData().GetArray("metal")
    found = {(*(round(1e3 * x) for x in grid.GetPoint(n)), metal.GetValue(n)) for n in range(grid.GetNumberOfPoints()) if metal.GetValue(n)}
    assert found == {(x, y, 40, 2) for x in (10, 20, 30) for y in (-10, 0)}, found


def check_snapshots(hertzian, root):
    """Under a feed there is no incident wave, so a snapshot holds just what a probe on one of its samples sees."""
    driven = FILLED.replace(BOX.splitlines()[-1], 'feed = { at = [-20, 20, 45], direction = "+z" }')
    folder = run(hertzian, root / "driven", driven)
    rows, frames = table(folder / "signals.csv"), series(folder / "snapshot_1.pvd")
    peak = max(abs(row["probe 1 (V/m)"]) for row in rows)
    seen = [at_point(grid, "Ez", (0.02, 0.01, -0.015))[0] for _, grid in frames]
    assert len(frames) > 10 and max(map(abs, seen)) > 0.1 * peak
    for (time, grid), value in zip(frames, seen):
        row = min(rows, key=lambda row: abs(row["time_s"] - time))
        assert abs(value - row["probe 1 (V/m)"]) < 1e-5 * peak
        assert grid.GetFieldData().GetArray("TimeValue").GetValue(0) == time


def check_pillbox(folder):
    """The lowest mode has Ez = E0 J0(2.405 r/a), where one joule sets E0."""
    grid = read(folder / "mode1.vtr")
    assert math.dist(grid.GetBounds(), (0, 0.03, 0, 0.04, 0, 0)) < 1e-12
    peak = math.sqrt(2 * Z0 * C0 / (math.pi * 0.04**2 * 0.03)) / 0.519147
    for (_, r, _), value in cells(grid, "Ez"):
        bessel = sum((-((1.202413 * r / 0.04) ** 2)) ** n / math.factorial(n) ** 2 for n in range(12))
        assert abs(abs(value) / peak - bessel) < 1e-3
    frames = series(folder / "snapshots.pvd")
    assert [round(1e10 * time) for time, _ in frames] == [2, 4]
    values = {(round(1e4 * z), round(1e4 * r)): value for (z, r, _), value in cells(frames[1][1], "Hphi")}
    for row in table(folder / "snapshot2.csv"):
        assert math.isclose(values[round(1e4 * row["z_m"]), round(1e4 * row["r_m"])], row["hphi_a_per_m"], rel_tol=1e-6)


def main(hertzian):
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        check_plane_wave(run(hertzian, root / "empty", EMPTY))
        filled = run(hertzian, root / "filled", FILLED)
        check_near_field(filled)
        check_materials(filled)
        check_snapshots(hertzian, root)
        check_pillbox(run(hertzian, root / "pillbox", PILLBOX))
    print("VTK reads the files with the right coordinates and values")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(os.path.abspath(sys.argv[1]))
