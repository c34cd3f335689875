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
bundled = disc.msh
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

# V is linear on the upper half, and does not exist on the lower.
STRIP = """[definitions]
voltage = 3
[mesh]
rectangle = 0, 0, 2, 1
cells = 2, 2
[regions]
strip = y > 0.5
[boundaries]
anode = x > 1.99 and y > 0.5
cathode = x < 0.01 and y > 0.5
[fields]
V = scalar, test w, on strip
mean = number, test m
[equation]
residual = integral(dot(grad(V), grad(w))) + integral((mean - V)*m, strip)
[dirichlet]
V on anode = voltage
V on cathode = 0
[outputs]
field = grad(V)
height = y
[goals]
J = mean
"""

# Moves the slider through all levels, and reports what each picture shows.
PROBE = """<script>
const seen = [], slider = document.getElementById("level") ?? {max: -1};
const colourCount = canvas => new Set(new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size;
for (let i = 0; i <= slider.max; i++) {
  slider.value = i;
  slider.dispatchEvent(new Event("input"));
  seen.push([document.getElementById("status").textContent, ...panels.map(panel => colourCount(panel.canvas))]);
}
// The share of the frame's pixels that hold a value, and the colour bar's ends.
const pictures = Object.fromEntries(panels.toReversed().map(({shown: {title, tiling, data, moved, arrows}, shares, legend}) => {
  const screen = tiling.places.map((place, i) => 200 * place / (i % 2 ? domainHeight : 1) - 0.5);
  const drawn = rasterise({width: 200, height: 200}, tiling.tiles, screen, shares).filter(Number.isFinite).length / 200 ** 2;
  return [title, {drawn, range: [data.low, data.high], legend: legend.textContent, style: moved ? "deformed" : arrows ? "arrows" : ""}];
}));
document.body.textContent = JSON.stringify({seen, pictures, images: document.images.length, title: document.title,
    plots: document.querySelectorAll("svg").length, goal: document.querySelector("p.goal")?.textContent});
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

    def solve(self, text, *options):
        (self.folder / "my.ini").write_text(text, encoding="utf-8")
        subprocess.run([PROGRAM, "solve", "my.ini", "--out", "r", *options], cwd=self.folder, check=True, capture_output=True)
        return self.open_report(self.folder / "r")

    @unittest.skipUnless(BROWSER, "Chromium is not installed")
    def test_report_draws_fields_where_they_live(self):
        pictures = self.solve(STRIP)["pictures"]
        self.assertNotIn("Solution mean", pictures)
        for title, drawn, ends in (("Solution V", 0.5, [0, 3]), ("Output field", 0.5, [1.5, 1.5]), ("Output height", 1, [0, 1])):
            self.assertAlmostEqual(pictures[title]["drawn"], drawn, 1)
            for end, expected in zip(pictures[title]["range"], ends):
                self.assertAlmostEqual(end, expected)
        self.assertIn("anode: V = 3", pictures["Solution V"]["legend"])
        self.assertEqual(pictures["Output field"]["style"], "arrows")
        self.assertEqual(pictures["Mesh, coloured by degree"]["drawn"], 1)

    @unittest.skipUnless(BROWSER, "Chromium is not installed")
    def test_sweep_has_its_curve_and_the_last_solution(self):
        page = self.solve(STRIP, "--sweep", "voltage=1,5")
        self.assertEqual((page["plots"], page["images"]), (1, 0))
        self.assertAlmostEqual(page["pictures"]["Solution V"]["range"][1], 5)

    def test_gallery_has_each_bundled_problem_with_its_reference(self):
        gallery = (Path(__file__).resolve().parents[2] / "docs/gallery.md").read_text(encoding="utf-8")
        for name in re.findall(r"^\w+", subprocess.check_output([PROGRAM, "list"], text=True), re.M):
            row = re.search(rf"^.*problems/{name}\.ini.*$", gallery, re.M)
            self.assertIsNotNone(row, f"{name} is not in the gallery")
            facts = subprocess.check_output([PROGRAM, "check", name], cwd=self.folder, text=True)
            for goal, reference in re.findall(r"^goal +(\w+) = .*, reference (\S+)$", facts, re.M):
                shown = re.search(rf"`{goal}` = (-?[\d.]*\d)", row[0])
                self.assertAlmostEqual(float(shown[1]), float(reference), delta=1e-7 * abs(float(reference)), msg=name)


result = unittest.main(exit=False, verbosity=2).result
sys.exit(1 if not result.wasSuccessful() else 77 if result.skipped else 0)
