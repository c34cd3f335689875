#!/usr/bin/python3
"""Makes the pictures of the gallery and the lessons, by cutting them out of pudwr's reports.

It needs Chromium and Pillow, and the targets pudwr_program, lessons and pudwr_paper.

Usage: pictures.py BUILD_FOLDER [NAME...]   with names such as gallery/drum or lesson8_mesh
"""
import base64
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

SOURCE = Path(__file__).resolve().parents[2]
IMAGES = SOURCE / "docs/images"
BUILD = Path(sys.argv[1]).resolve()
BROWSER = shutil.which("chromium") or "chromium-browser"


def problem(mesh: str, energy: str, goal: str) -> str:
    """The lessons' programs, as problem files."""
    return f"[mesh]\n{mesh}\n[fields]\nu = scalar\n[equation]\nenergy = integral({energy})\n[dirichlet]\nu on boundary = 0\n[goals]\nJ = {goal}\n"


SQUARE = "rectangle = 0, 0, 4, 4\ncells = 4, 4"
FILES = {
    "p4.ini": problem(SQUARE, "norm(grad(u))^4/4 - u", "u(1, 1)"),
    "p6.ini": problem(SQUARE, "norm(grad(u))^6/6 - u", "integral(u)"),
    "checker.ini": (SOURCE / "apps/lessons/7_saturation.ini").read_text(encoding="utf-8"),
}
COMPARE = "run singular --tolerance 0 --max-dofs 5e4 --compare "
UNIFORM = " --marking uniform --tolerance 0 --max-levels "

# Each has its command, the start of its title in the report, and its width.
PICTURES = {
    "lesson8_mesh": ("solve lshape --digits 12", "Mesh, coloured by degree", 400),
}
# These lessons draw their own.
DRAWN = {"lesson1_adjoint": "1_adjoint", "lesson2_weight": "2_weights", "lesson3_constraints": "3_constraints",
         "lesson3_indicators": "3_partition"}
PLOTS = {
    "lesson4_parts": ("run p4.ini" + UNIFORM + "5", "Error and"),
    "lesson5_parts": ("run p6.ini" + UNIFORM + "5", "Error and"),
    "lesson6_goals": ("run cheese", "Error of each goal<"),
    "lesson7_uniform": ("run checker.ini" + UNIFORM + "7", "Effectivity"),
    "lesson7_adaptive": ("run checker.ini", "Effectivity"),
    "lesson10_indicators": (COMPARE + "indicator=pu,jumps,filtered,kelly", "Error<"),
    "lesson10_recoveries": (COMPARE + "recovery=enriched,interpolated,smart", "Effectivity<"),
    "lesson12_unknowns": ("solve circling", "Unknowns in space"),
    "lesson9_close_up": ("solve pellet --set eps=1e-6", "Close-up"),
    "lesson9_profile": ("solve pellet --set eps=1e-6", "c across"),
}
for file in sorted(SOURCE.glob("apps/problems/*.ini")):
    if file.stem.endswith("_shapes"):  # it shares its twin's picture
        continue
    title = {"aerofoil": "Mesh", "composite": "Output", "torsion": "Output", "circling": "Mesh", "obstacle": "Output", "hertz": "Mesh"}.get(file.stem, "Solution")
    PICTURES[f"gallery/{file.stem}"] = (f"solve {file.stem} --digits {7 if file.stem == 'layer' else 3}", title,
                                        480 if file.stem == "cylinder" else 320)

PICTURES["gallery/flag"] = ("solve flag --digits 1", "Solution", 480)
PICTURES["gallery/control"] = ("solve control --digits 4", "Solution q", 320)
PICTURES["gallery/pellet"] = ("solve pellet --digits 3 --set eps=0.04", "Solution", 320)

CUT_OUT = """<script>
const [title, width] = %s, wanted = panels.find(panel => panel.title.textContent.startsWith(title));
wanted.figure.style.width = width + "px";
wanted.draw();
document.body.textContent = wanted.canvas.toDataURL();
</script></body>"""


def report_of(command: str, folder: Path) -> str:
    run = subprocess.run([BUILD / "pudwr", *command.split(), "--no-vtu", "--out", "r"], cwd=folder, capture_output=True, text=True)
    if run.returncode not in (0, 3):
        sys.exit(f"{command}: {run.stderr}")
    return (folder / "r/report.html").read_text(encoding="utf-8")


def save_picture(name: str, command: str, title: str, width: int, folder: Path) -> None:
    page = folder / "page.html"
    page.write_text(report_of(command, folder).replace("</body>", CUT_OUT % json.dumps([title, width])), encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
             "--disable-component-update", "--disable-sync", f"--user-data-dir={folder / 'profile'}"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    dom = subprocess.run([BROWSER, *flags, "--dump-dom", page.as_uri()], check=True, capture_output=True, text=True).stdout
    canvas = Image.open(io.BytesIO(base64.b64decode(re.findall(r"base64,([^<]+)", dom)[0])))
    picture = Image.alpha_composite(Image.new("RGBA", canvas.size, "white"), canvas).convert("RGB")
    picture = ImageOps.expand(picture.crop(ImageOps.invert(picture).getbbox()), 4, "white")
    picture.quantize(96, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(IMAGES / f"{name}.png", optimize=True)


def is_wanted(name: str) -> bool:
    return name in sys.argv[2:] or len(sys.argv) == 2


with tempfile.TemporaryDirectory() as scratch:
    work = Path(scratch)
    (IMAGES / "gallery").mkdir(exist_ok=True)
    for file_name, text in FILES.items():
        (work / file_name).write_text(text, encoding="utf-8")
    for picture_name in filter(is_wanted, PICTURES):
        save_picture(picture_name, *PICTURES[picture_name], work)
    for plot_name in filter(is_wanted, PLOTS):
        plot_command, plot_title = PLOTS[plot_name]
        plots = re.findall(r"<svg.*?</svg>\n", report_of(plot_command, work), re.S)
        (IMAGES / f"{plot_name}.svg").write_text(next(svg for svg in plots if ">" + plot_title in svg), encoding="utf-8")
    for drawn_name in filter(is_wanted, DRAWN):
        subprocess.run([BUILD / "lessons" / DRAWN[drawn_name]], cwd=IMAGES, check=True, capture_output=True)
    if is_wanted("lesson8_strategies"):
        subprocess.run([BUILD / "verify/pudwr_paper", work / "paper", "2e4"], check=True, capture_output=True)
        shutil.copy(work / "paper/lshape_strategies.svg", IMAGES / "lesson8_strategies.svg")
