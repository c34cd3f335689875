#!/usr/bin/python3
"""Tests the Python package against the built program. Usage: check_python.py BUILD_FOLDER

Without a folder, it tests the package that is installed.
"""
import logging
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from unittest import mock

if __name__ == "__main__" and len(sys.argv) > 1:
    os.environ["PUDWR_PROGRAM"] = str(Path(sys.argv.pop()).resolve() / "pudwr")
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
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

    def test_a_profile_is_a_table_with_gaps(self):
        rows = pudwr.solve(ROD + "[outputs]\ncut = along(u, -1, 0.5, 1, 0.5)").profiles["cut"]
        self.assertEqual(list(rows[0].items()), [("s", 0), ("x", -1), ("y", 0.5), ("cut", None)])
        inside = [row for row in rows if row["cut"] is not None]
        self.assertGreater(len(inside), 50)
        for row in inside:
            self.assertAlmostEqual(row["cut"], row["x"] - row["x"] ** 2 / 2, 9)


SIZED_ROD = ROD.replace("q = 1", "q = 1\nw = 1").replace("0, 0, 1, 1", "0, 0, w, 1")


def listening_addresses():
    import psutil  # which Dask needs too

    family = [psutil.Process(), *psutil.Process().children()]
    return {one.laddr.ip for process in family for one in process.connections() if one.status == "LISTEN"}


class Sweep(unittest.TestCase):
    def assert_heats(self, results, loads):
        self.assertEqual([result.swept["q"] for result in results], loads)
        for result, q in zip(results, loads):
            self.assertAlmostEqual(result["wärme"].value, q / 3)

    def deadly_program(self, folder):
        """A stand-in for the program. For q = 2 it kills the worker that called it, once."""
        script = Path(folder) / "deadly"
        program = pudwr.program.find_program()
        script.write_text(
            f'#!/bin/sh\ncase "$*" in *q=2*) mkdir "{folder}/done" && kill -9 $PPID && exit;; esac\n'
            f'exec "{program}" "$@"\n'
        )
        script.chmod(0o755)
        return mock.patch.dict(os.environ, PUDWR_PROGRAM=str(script))

    def test_every_combination_is_solved_in_order(self):
        with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as threads:
            for executor in (None, threads):
                results = pudwr.sweep(SIZED_ROD, {"q": range(1, 3), "w": [1, "1 + 2"]}, executor, digits=8, out=folder)
                self.assertEqual(results[1].swept, {"q": 1, "w": "1 + 2"})
                self.assertEqual([round(3 * result["wärme"].value, 7) for result in results], [1, 27, 2, 54])
                self.assertTrue((Path(folder) / "4/report.html").is_file())

    def test_a_value_that_fails_costs_no_other(self):
        with self.assertWarnsRegex(pudwr.AccuracyWarning, "^w = 0: ") as caught:
            results = pudwr.sweep(SIZED_ROD, {"w": [1, 0, 3]})
        self.assertEqual(caught.filename, __file__)
        self.assertEqual([result.reached for result in results], [True, False, True])
        self.assertIsInstance(results[1].error, pudwr.InputError)
        with self.assertRaisesRegex(KeyError, "the run failed"):
            results[1]["wärme"]

    def test_a_mistake_in_all_values_is_raised(self):
        for values, cause in (({"p": [1, 2]}, "no 'p' to replace"), ({"q": "12"}, "must be a list"), ({}, "at least")):
            with self.assertRaisesRegex(pudwr.InputError, cause):
                pudwr.sweep(ROD, values)

    def test_a_reference_value_raises_no_warning(self):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            self.assert_heats(pudwr.sweep(ROD + "[reference]\nwärme = 1/3", {"q": [1, 2]}), [1, 2])

    def test_a_broken_process_pool_loses_no_value(self):
        with tempfile.TemporaryDirectory() as folder, self.deadly_program(folder), ProcessPoolExecutor(2) as pool:
            with self.assertWarnsRegex(RuntimeWarning, "executor is broken"):
                results = pudwr.sweep(ROD, {"q": [1, 2, 3, 4, 5]}, pool)
            self.assert_heats(results, [1, 2, 3, 4, 5])

    def test_a_dask_cluster_survives_a_failed_value_and_a_dead_worker(self):
        try:
            import dask
            from distributed import Client, Nanny, Scheduler, SpecCluster
        except ImportError:
            self.skipTest("Dask is not installed")
        with tempfile.TemporaryDirectory() as folder, self.deadly_program(folder):
            # Dask then gives up a task at the first death, so the sweep's own second attempt is needed.
            settings = {"distributed.scheduler.allowed-failures": 0, "temporary-directory": folder}
            quiet = logging.CRITICAL
            # Even without a dashboard Dask serves HTTP, by default on every interface.
            loopback = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
            scheduler = {"cls": Scheduler, "options": {**loopback, "port": 0}}
            worker = {"cls": Nanny, "options": {**loopback, "nthreads": 1, "silence_logs": quiet}}
            workers = {"first": worker, "second": worker}
            with dask.config.set(settings), SpecCluster(workers, scheduler, silence_logs=quiet) as cluster:
                self.assertEqual(listening_addresses(), {"127.0.0.1"})
                with Client(cluster) as client, self.assertWarnsRegex(pudwr.AccuracyWarning, "^q = 1/0: "):
                    self.assertEqual(len(set(client.run(os.getpid).values()) - {os.getpid()}), 2)
                    results = pudwr.sweep(ROD, {"q": [1, 2, 3, 4, 5, "1/0"]}, client.get_executor())
                    client.wait_for_workers(2)  # closing a worker that is restarting makes noise
                self.assertTrue((Path(folder) / "done").is_dir())
            self.assert_heats(results[:-1], [1, 2, 3, 4, 5])
            self.assertIsNotNone(results[-1].error)


if __name__ == "__main__":
    unittest.main()
