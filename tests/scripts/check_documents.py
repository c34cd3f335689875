#!/usr/bin/python3
"""Holds the README and docs/ to the built product.

In a `console` block each line after "$ " is run, and must print the lines that follow it: numbers
to 5 % or a unit of the last digit, "..." for any lines, and a table's seconds and the progress of a
slow level aside. An answer "value +- bar" must agree within the two bars, and its bar to a factor of
ten, since one near rounding differs between processors.

An `ini` block with a [mesh] is saved as problem.ini for later commands, and must be valid. A `python` block must
run without a warning, unless it needs a cluster. A `cpp` or
`cmake` block must stand in a file that the tests build. Links must lead to a file and its heading, and
the paper map's names to the code.

Usage: check_documents.py BUILD_FOLDER
"""
import re
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
NUMBER = re.compile(r"(-?\d+\.?\d*(?:e[-+]?\d+)?)")
ANSWER = re.compile(NUMBER.pattern + r" \+- " + NUMBER.pattern)
PROGRESS = re.compile(r"^level \d+: [\d.]+ s, .* \.\.\.\n", re.M)
BUILT_FILES = ("apps/lessons/*.*", "apps/textbook/*pp", "mesh/*pp", "fem/*pp", "solver/*pp", "dwr/*pp", "tests/consumer/*.txt")
failures = []


def squeezed(text):
    return " ".join(text.split())


def same_answer(printed, actual):
    value, bar, actual_value, actual_bar = map(Decimal, printed + actual)
    last_digit = Decimal(1).scaleb(value.as_tuple().exponent)
    return abs(value - actual_value) <= bar + actual_bar + last_digit and bar / 10 <= actual_bar <= 10 * bar


def same_line(printed, actual):
    if re.search(r" (\d+\+\d+|[-\d.]+e[-+]\d+ +~?\d+\.\d) +[\d.]+$", printed):  # Newton steps or digits, then seconds
        printed, actual = printed.rpartition(" ")[0], actual.rpartition(" ")[0]
    if not all(map(same_answer, ANSWER.findall(printed), ANSWER.findall(actual))):
        return False
    printed, actual = ANSWER.sub("answer", printed), ANSWER.sub("answer", actual)
    a, b = NUMBER.split(printed), NUMBER.split(actual)
    if [squeezed(word) for word in a[::2]] != [squeezed(word) for word in b[::2]]:
        return False
    return all(abs(x - y) <= max(abs(x) / 20, Decimal(1).scaleb(x.as_tuple().exponent))
               for x, y in zip(map(Decimal, a[1::2]), map(Decimal, b[1::2])))


def matches(printed, actual):
    if not printed:
        return not actual
    if printed[0].strip() == "...":
        return any(matches(printed[1:], actual[skipped:]) for skipped in range(len(actual) + 1))
    return bool(actual) and same_line(printed[0], actual[0]) and matches(printed[1:], actual[1:])


def run(command, folder):
    return subprocess.run(command, shell=True, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8")


def text_of(*patterns):
    return " ".join(file.read_text(encoding="utf-8") for pattern in patterns for file in SOURCE.glob(pattern))


def anchors_of(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.S | re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in re.findall(r"^#+ (.*)", prose, re.M)}


def check_page(page, folder):
    text = page.read_text(encoding="utf-8")
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.S | re.M):
        if language == "console":
            for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
                command, *printed = step.splitlines()
                actual = PROGRESS.sub("", run(command, folder).stdout)
                if not matches(printed, actual.splitlines()):
                    failures.append(f"{page.name}: `{command}` prints\n{actual}")
        elif language == "ini" and "[mesh]" in block:
            (folder / "problem.ini").write_text(block, encoding="utf-8")
            check = run("build/pudwr check problem.ini", folder)
            if check.returncode != 0:
                failures.append(f"{page.name}: {check.stdout}")
        elif language == "python" and "Client(" not in block:
            (folder / "example.py").write_text(block, encoding="utf-8")
            check = run(f"PYTHONPATH=apps/python PUDWR_PROGRAM=build/pudwr {sys.executable} -B -W error example.py", folder)
            if check.returncode != 0:
                failures.append(f"{page.name}: {check.stdout}")
        elif language in ("cpp", "cmake") and squeezed(block) not in squeezed(text_of(*BUILT_FILES)):
            failures.append(f"{page.name}: no built file holds\n{block}")
    for link, anchor in re.findall(r"\]\(([^)#: ]*)(?:#([^) ]*))?\)", text):
        target = page.parent / link if link else page
        if not target.exists():
            failures.append(f"{page.name}: the link {link} leads nowhere")
        elif anchor and target.suffix == ".md" and anchor not in anchors_of(target):
            failures.append(f"{page.name}: {target.name} has no heading for #{anchor}")


def check_paper_map():
    code = text_of("dwr/**/*pp", "solver/**/*pp", "fem/**/*pp", "mesh/*pp", "apps/textbook/*pp", "tests/**/*pp", "verify/**/*pp")
    rows = [line for line in (SOURCE / "docs/paper-map.md").read_text(encoding="utf-8").splitlines() if line.startswith("|")]
    for name in re.findall(r"`([\w:.]+)`", " ".join(rows)):
        if not re.search(r"\b" + r"\W+".join(name.split("::")[-1].split(".")) + r"\b", code):
            failures.append(f"paper-map.md: there is no {name}")


with tempfile.TemporaryDirectory() as scratch:
    (Path(scratch) / "build").symlink_to(Path(sys.argv[1]).resolve())
    (Path(scratch) / "apps").symlink_to(SOURCE / "apps")
    for document in [SOURCE / "README.md", *sorted(SOURCE.glob("docs/**/*.md"))]:
        check_page(document, Path(scratch))
check_paper_map()
for lesson in SOURCE.glob("apps/lessons/*.*"):
    if len(lesson.read_text().splitlines()) > (25 if lesson.stem == "first_example" else 59):
        failures.append(f"{lesson.name} is too long")
sys.exit("\n".join(failures) or 0)
