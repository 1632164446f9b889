#!/usr/bin/env python3
"""Open reports in headless Chromium: the plots are there and work, and nothing is logged or fetched.

Usage: browser.py PATH_OF_HERTZIAN. Chromium is taken from $CHROMIUM, or else from the PATH.
"""
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

from playwright.sync_api import expect, sync_playwright

NAME = "=1+1, \"a\" 'b'\n</script><script>alert(1)</script><img src=x onerror=alert(2)>"

ANTENNA = f"""
format = 1
title = {json.dumps(NAME)}
units = "mm"
frequency = {{ sweep = {{ start = "2 GHz", stop = "3 GHz", points = 21 }}, fields = ["2.2 GHz", "2.5 GHz"] }}
domain = {{ min = [-40, -40, -55], max = [40, 40, 55], boundary = "absorbing" }}
mesh.step = 10
object = [
  {{ name = {json.dumps(NAME)}, material = "pec", wire = {{ from = [0, 0, -25], to = [0, 0, -5] }} }},
  {{ material = "pec", wire = {{ from = [0, 0, 5], to = [0, 0, 25] }} }},
]
port = {{ name = {json.dumps(NAME)}, lumped = {{ at = [0, 0, 0], direction = "+z" }} }}
near_field = {{ name = {json.dumps(NAME)}, y = 0 }}
snapshot = {{ name = {json.dumps(NAME)}, field = "ez", y = 0, frames = 12 }}
"""

CAVITY = """
format = 1
units = "mm"
axisymmetric = { step = 2, disk_loaded = { radius = 40, iris_radius = 10, disk_thickness = 8, gap = 27, rounded = true } }
eigenmodes.count = 2
dispersion.points = 3
wake = { sigma = 10, length = 300 }
"""

FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync"


@contextmanager
def opened(browser, folder, plots):
    """The report in a folder. It must have the plots, and end without a complaint or a request."""
    page, faults = browser.new_page(viewport={"width": 1400, "height": 900}), []
    address = (folder / "report.html").as_uri()
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append("a name was run as a script"), dialog.dismiss()))
    page.on("request", lambda sent: sent.url == address or sent.url.startswith(("data:", "blob:")) or faults.append(sent.url))
    page.goto(address)
    for plot in plots.split():
        box = picture(page, plot).bounding_box()
        assert box["width"] > 400 and box["height"] > 200, plot
        assert ElementTree.parse(folder / f"plot_{plot}.svg").find(".//{*}script") is None
    yield page
    assert not faults, faults


def picture(page, plot):
    return page.locator(f"#plot-{plot} .view:not([hidden]) > svg")


def point_at(page, plot):
    """What is shown with the pointer a little above the middle of a plot."""
    box = picture(page, plot).bounding_box()
    picture(page, plot).hover(position={"x": 0.5 * box["width"], "y": 0.4 * box["height"]})
    expect(page.locator("#readout")).to_be_visible()
    return page.locator("#readout").inner_text().replace("−", "-")


def check_antenna(page, folder):
    assert page.locator("h1").text_content() == NAME.replace("\n", " ")
    network = json.loads((folder / "results.json").read_text(encoding="utf-8"))["network"]
    gigahertz, level = map(float, re.fullmatch(r"Frequency = (\S+) GHz\s+S11: (\S+) dB", point_at(page, "s_parameters")).groups())
    row = [round(frequency / 1e9, 6) for frequency in network["frequency_hz"]].index(gigahertz)
    assert abs(level - 20 * math.log10(math.hypot(*network["s"][row][0][0]))) < 1e-2
    assert "<script>" in point_at(page, "smith") and "dBi" in point_at(page, "pattern_1")

    menus = page.locator("#plot-near_field_1 select:visible")
    for menu, entry in enumerate(["2.2 GHz", "|H|", "linear"]):
        menus.nth(menu).select_option(label=entry)
    assert picture(page, "near_field_1").get_attribute("aria-label") == "|H| at y = 0, 2.2 GHz"
    # The bitmap is decoded when the pointer first comes over it.
    assert any("A/m" in point_at(page, "near_field_1") for _ in range(20))

    film = picture(page, "snapshot_1")
    first = film.locator(".note").text_content()
    page.locator("#plot-snapshot_1").get_by_text("Play").click()
    expect(film.locator(".note")).not_to_have_text(first)
    page.locator("#plot-snapshot_1").get_by_text("Pause").click()

    with page.expect_download() as download:
        page.locator("#plot-smith .save").click()
    assert ElementTree.parse(download.value.path()).getroot().get("aria-label") == "Smith chart"


def main(hertzian):
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        sys.exit("Chromium was not found; put it on the PATH or set CHROMIUM")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        root = Path(scratch)
        (root / "antenna.toml").write_text(ANTENNA, encoding="utf-8")
        (root / "cavity.toml").write_text(CAVITY, encoding="utf-8")
        for command in [
            "run antenna.toml --out antenna",
            "run antenna.toml --out other --precision double",
            "run cavity.toml --out cavity",
            "check antenna.toml --out mesh",
            "compare antenna other --out both",
        ]:
            subprocess.run([hertzian, *command.split()], cwd=root, check=True, stdout=subprocess.DEVNULL)
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS.split())
        plots = "model section_y s_parameters smith impedance vswr pattern_1 pattern_4_lobes gain near_field_1 signals convergence snapshot_1"
        with opened(browser, root / "antenna", plots) as page:
            check_antenna(page, root / "antenna")
        with opened(browser, root / "cavity", "model mode_field mode_axis dispersion group_velocity wake impedance") as page:
            assert "V/pC" in point_at(page, "wake")
        with opened(browser, root / "mesh", "model section_x section_y section_z") as page:
            expect(page.locator(".badge").first).to_have_text("not solved")
        with opened(browser, root / "both", "s_parameters pattern") as page:
            assert re.search(r"antenna: .* dB\s+other: .* dB", point_at(page, "s_parameters"))
    print("the reports work in Chromium")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(os.path.abspath(sys.argv[1]))
