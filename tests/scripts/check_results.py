#!/usr/bin/python3
"""Runs the commands whose results a release has stored, and holds today's files to those.

Every column keeps its place, every member stays, and the answers agree within their two bars.

Usage: check_results.py BUILD_FOLDER
"""
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAM = Path(sys.argv[1]).resolve() / "pudwr"
RELEASES = Path(__file__).resolve().parents[1] / "releases"
RESULTS = RELEASES / "results-0.2.0"
COMMIT = dict(map(str.split, (RELEASES / "commits.txt").read_text().splitlines()))["0.2.0"]


def assert_members_stay(old, new):
    if isinstance(old, dict):
        for name, value in old.items():
            assert_members_stay(value, new[name])
    elif isinstance(old, list) and old:
        assert_members_stay(old[0], new[0])


def assert_same_answers(old, new):
    for column in (name for name in old if name.endswith(".enriched")):
        bar = column.replace(".enriched", ".error_bar")
        assert abs(float(old[column]) - float(new[column])) <= float(old[bar]) + float(new[bar]), (old, new)


for line in (RESULTS / "commands.txt").read_text().splitlines():
    name, verb, problem, *options = line.split()
    shown = subprocess.run(["git", "show", f"{COMMIT}:apps/{problem}"], cwd=RELEASES, capture_output=True)
    if shown.returncode != 0:
        print("This copy has no git history, from which the release's problem files come.")
        sys.exit(77)
    with tempfile.TemporaryDirectory() as folder:
        command = [PROGRAM, verb, "-", *options, "--quiet", "--no-vtu", "--out", folder]
        subprocess.run(command, input=shown.stdout, check=True)
        for stored in (RESULTS / name).iterdir():
            texts = stored.read_text(), (Path(folder) / stored.name).read_text()
            if stored.suffix == ".json":
                assert_members_stay(*map(json.loads, texts))
                continue
            old, new = (list(csv.DictReader(text.splitlines())) for text in texts)
            assert list(new[0])[: len(old[0])] == list(old[0]), stored
            for pair in zip(old, new, strict=True) if stored.name == "sweep.csv" else [(old[-1], new[-1])]:
                assert_same_answers(*pair)
