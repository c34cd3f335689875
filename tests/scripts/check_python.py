#!/usr/bin/python3
"""Tests the Python package against the built program. Usage: check_python.py BUILD_FOLDER

Without a folder, it tests the package that is installed.
"""
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

if len(sys.argv) > 1:
    os.environ["PUDWR_PROGRAM"] = str(Path(sys.argv.pop()).resolve() / "pudwr")
    os.environ["PYTHONPATH"] = str(Path(__file__).resolve().parents[2] / "apps/python")
    sys.path.insert(0, os.environ["PYTHONPATH"])
    sys.dont_write_bytecode = True

import pudwr  # noqa: E402

ROD = """[definitions]
q = 1
[mesh]
rectangle = 0, 0, 1, 1
[fields]
u = scalar, test v
[equation]
residual = integral(dot(grad(u), grad(v)) - q*v)
[dirichlet]
u on left = 0
[goals]
wärme = integral(u)
"""


class Package(unittest.TestCase):
    def test_a_bundled_problem_has_its_digits(self):
        result = pudwr.solve("lshape", digits=8)
        self.assertTrue(result.reached)
        self.assertLessEqual(abs(result["volume"].value - 0.21407580268651), result["volume"].error_bar)
        self.assertLess(result["volume"].error_bar, 3e-9)
        self.assertEqual(result.levels[-1]["volume.enriched"], result["volume"].value)
        self.assertIn("<iframe", result._repr_html_())

    def test_text_and_paths_and_definitions(self):
        self.assertTrue(math.isclose(pudwr.solve(ROD, set={"q": 6})["wärme"].value, 2))
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "my rod.ini"
            file.write_text(ROD, encoding="utf-8")
            goal = pudwr.run(file, out=Path(folder) / "r", guaranteed=True, tolerance=1e-2)["wärme"]
            self.assertTrue(goal.lower <= 1 / 3 <= goal.upper)
            self.assertTrue((Path(folder) / "r/solution.vtu").is_file())

    def test_falling_short_is_no_error(self):
        with self.assertWarnsRegex(pudwr.AccuracyWarning, "NOT reached"):
            result = pudwr.solve("lshape", digits=12, max_levels=1)
        self.assertFalse(result.reached)
        self.assertIn("max_levels", result.message)

    def test_each_warning_of_the_run_is_issued(self):
        with self.assertWarnsRegex(pudwr.ModelWarning, "lies outside the bar"):
            pudwr.solve(ROD + "[reference]\nwärme = 0.5")

    def test_only_the_runs_own_files_are_read(self):
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "history.csv").write_text("t,note\n1,mine\n")
            self.assertEqual(pudwr.solve(ROD, out=folder).history, [])

    def test_a_killed_python_leaves_no_program_running(self):
        with tempfile.TemporaryDirectory() as folder:
            script = f"import pudwr; pudwr.solve('cheese', 12, progress=True, max_seconds=60, out={folder!r})"
            with subprocess.Popen([sys.executable, "-B", "-c", script], stdout=subprocess.PIPE) as python:
                next(line for line in python.stdout if line.startswith(b"level"))
                python.terminate()
            for _ in range(200):
                if '"failed"' in (Path(folder) / "summary.json").read_text():
                    return
                time.sleep(0.1)
            self.fail("the program is still running")

    def test_mistakes_carry_the_programs_message(self):
        with self.assertRaisesRegex(pudwr.InputError, "stdin:8:25: unknown name 'grd'"):
            pudwr.solve(ROD.replace("grad(u)", "grd(u)"))
        with self.assertRaisesRegex(pudwr.InputError, "did you mean '--digits'"):
            pudwr.solve("lshape", digit=3)
        with self.assertRaisesRegex(pudwr.ComputationError, "no unique solution"):
            pudwr.solve(ROD.replace("u on left = 0", ""))

    def test_an_interrupt_leaves_no_process(self):
        script = "import pudwr; pudwr.solve('cheese', 12, progress=True)"
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([sys.executable, "-B", "-c", script], start_new_session=True, **pipes) as python:
            python.stdout.readline()
            python.send_signal(signal.SIGINT)  # to Python alone, as a notebook does
            python.wait(20)
            with self.assertRaises(ProcessLookupError):
                os.killpg(python.pid, 0)


unittest.main()
