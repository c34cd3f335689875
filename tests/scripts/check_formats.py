#!/usr/bin/python3
"""Reads the result files with other programs: meshio, Chromium and Python's own parsers.

Usage: check_formats.py BUILD_FOLDER
"""
import csv
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
try:
    import meshio
    import numpy
except ImportError:
    meshio = None

PROGRAM = Path(sys.argv.pop()).resolve() / "pudwr"
HOSTILE = "=a,b </script><img src=x onerror=document.title=1> & ε"
PROBLEM = f"""# {HOSTILE}
[mesh]
file = disc.msh
[curves]
rim = circle(0, 0, 1)
[fields]
u = vector
[equation]
energy = integral(inner(grad(u), grad(u)))
[goals]
"{HOSTILE}" = integral(u[0]^2)
[dirichlet]
u on rim = [x*y, x]
"""

# Moves the slider through all levels, and reports each picture's number of colours.
PROBE = """<script>
const seen = [];
for (let i = 0; i <= slider.max; i++) {
  slider.value = i;
  slider.dispatchEvent(new Event("input"));
  seen.push([document.getElementById("status").textContent, ...Array.from(document.querySelectorAll(".picture"), canvas =>
      new Set(new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size)]);
}
document.body.textContent = JSON.stringify({seen, images: document.images.length, title: document.title,
    plots: document.querySelectorAll("svg").length, goal: document.querySelector(".goal").textContent});
</script>"""


class Formats(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "<b>.ini").write_text(PROBLEM, encoding="utf-8")

    def run_pudwr(self, problem, levels, *options):
        subprocess.run([PROGRAM, "run", problem, "--out", "r", "--tolerance", "0", "--max-levels", str(levels), *options],
                       cwd=self.folder, check=True, capture_output=True)
        return self.folder / "r"

    def test_csv_and_json_agree_and_keep_text(self):
        results = self.run_pudwr("<b>.ini", 3)
        with open(results / "levels.csv", encoding="utf-8") as file:
            last = list(csv.DictReader(file))[-1]
        summary = json.loads((results / "summary.json").read_text(encoding="utf-8"))
        self.assertEqual((summary["format_version"], summary["problem_text"]), (1, PROBLEM))
        self.assertEqual(summary["goals"][0]["name"], HOSTILE)
        self.assertEqual(float(last[f"'{HOSTILE}.enriched"]), summary["goals"][0]["enriched"])
        self.assertEqual(float(last["eta"]), summary["last_level"]["eta"])
        self.assertEqual((last["error"], summary["last_level"]["error"]), ("", None))

    @unittest.skipUnless(meshio, "meshio is not installed")
    def test_vtu_holds_the_solution_on_curved_cells(self):
        for degree in (1, 3):
            results = self.run_pudwr("<b>.ini", 4, "--degree", str(degree), "--marking", "doerfler", "--vtu-every-level")
            mesh = meshio.read(results / "solution.vtu")
            x, y = mesh.points[:, 0], mesh.points[:, 1]
            self.assertEqual(mesh.cells[0].data.shape[1], (degree + 2) ** 2)
            self.assertAlmostEqual(numpy.hypot(x, y).max(), 1, 14)
            self.assertLess(abs(mesh.point_data["u.enriched"] - numpy.c_[x * y, x, 0 * x]).max(), 10.0**-degree / 2)
            self.assertEqual(set(mesh.point_data), {"u", "u.enriched", "u.adjoint"})
            self.assertEqual(set(mesh.cell_data), {"indicator", "level", "degree"})
            steps = ElementTree.parse(results / "solution.pvd").findall(".//DataSet")
            self.assertEqual(len(meshio.read(results / steps[3].get("file")).points), len(mesh.points))

    def open_report(self, results):
        html = (results / "report.html").read_text(encoding="utf-8")
        self.assertIsNone(re.search(r"<[^>]*\s(src|href)=", html))
        page = self.folder / "probe.html"
        page.write_text(html.replace("</body>", PROBE + "</body>"), encoding="utf-8")
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", f"--user-data-dir={self.folder / 'profile'}"]
        flags += ["--no-sandbox"] if os.geteuid() == 0 else []
        dom = subprocess.run([BROWSER, *flags, "--dump-dom", page.as_uri()], check=True, capture_output=True, timeout=120)
        body = re.search(r"<body>(\{.*\})", dom.stdout.decode(), re.S)
        self.assertIsNotNone(body, "the report's script failed")
        return json.loads(ElementTree.fromstring(f"<p>{body[1]}</p>").text)

    @unittest.skipUnless(BROWSER, "Chromium is not installed")
    def test_report_draws_every_level(self):
        for problem, levels in (("singular", 5), ("cylinder", 2), ("<b>.ini", 3)):
            page = self.open_report(self.run_pudwr(problem, levels))
            self.assertEqual([row[0].split(":")[0] for row in page["seen"]], [f"level {i + 1}" for i in range(levels)])
            self.assertGreater(min(page["seen"][-1][1:]), 2)
            self.assertEqual((page["plots"], page["images"]), (4, 0))
        self.assertEqual(page["title"], "<b> - pudwr")
        self.assertTrue(page["goal"].startswith(HOSTILE + " = "))


result = unittest.main(exit=False, verbosity=2).result
sys.exit(1 if not result.wasSuccessful() else 77 if result.skipped else 0)
