#!/usr/bin/env python3
"""Runs the cmocka programs of tests/unit and the unittest modules below tests, on every core.

With words, runs only the tests whose name holds one of them, for example
`tests/run.py heap_test`, `tests/run.py test_cases.Sanitized` or `tests/run.py json_parse`.
It builds nothing: `make test ONLY=WORD` does.
"""

import argparse
import importlib
import os
import re
import signal
import subprocess
import sys
import time
import traceback
import unittest
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Iterator

TESTS = Path(__file__).resolve().parent
sys.path[0] = str(TESTS.parent)
sys.dont_write_bytecode = True

from tests.support import BUILD, ROOT  # noqa: E402

UNIT_TIMEOUT_SECONDS = 300


@dataclass
class Tally:
    passed: int = 0
    failures: list[str] = field(default_factory=list)
    seconds: float = 0


@dataclass
class Job:
    """One cmocka program or one class of tests, which may share an emulator."""
    name: str
    run: Callable[[list[str]], Tally]
    arguments: list[str]


def run_unit(command: list[str]) -> Tally:
    process = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                             text=True, errors="replace", timeout=UNIT_TIMEOUT_SECONDS, check=False)
    passed = len(re.findall(r"^\[ +OK \]", process.stdout, re.MULTILINE))
    if process.returncode == 0 and passed > 0 and "[  SKIPPED ]" not in process.stdout:
        return Tally(passed)
    details = re.sub(r"^\[ +OK \].*\n|^\[ RUN +\].*\n(?=\[ +OK)", "", process.stdout, flags=re.M)
    return Tally(passed, [f"{command[0]} (status {process.returncode})\n{details}"])


class Result(unittest.TestResult):
    passed = 0

    def addSuccess(self, test: unittest.TestCase) -> None:
        self.passed += 1


def run_python(names: list[str]) -> Tally:
    result = Result()
    unittest.defaultTestLoader.loadTestsFromNames(names).run(result)
    # A skip counts as a failure, so that a missing tool cannot hide a fault.
    problems = result.errors + result.failures + result.skipped + result.expectedFailures
    return Tally(result.passed, [f"{test.id()}\n{text}" for test, text in problems])


def run_job(job: Job) -> Tally:
    start = time.monotonic()
    try:
        tally = job.run(job.arguments)
    except (OSError, subprocess.SubprocessError) as error:
        tally = Tally(0, [f"{job.name}\n{error}"])
    tally.seconds = time.monotonic() - start
    return tally


def report_broken_module(details: list[str]) -> Tally:
    return Tally(0, details)


def dotted(path: Path) -> str:
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def python_jobs(path: Path, is_wanted: Callable[[str], bool]) -> Iterator[Job]:
    name = dotted(path)
    try:
        module = importlib.import_module(name)
    except Exception:
        if is_wanted(name):
            yield Job(name, report_broken_module, [f"{name}\n{traceback.format_exc()}"])
        return
    for class_name, value in vars(module).items():
        if isinstance(value, type) and issubclass(value, unittest.TestCase):
            methods = unittest.defaultTestLoader.getTestCaseNames(value)
            tests = list(filter(is_wanted, (f"{name}.{class_name}.{m}" for m in methods)))
            if tests:
                yield Job(f"{name}.{class_name}", run_python, tests)


def find_jobs(words: list[str]) -> list[Job]:
    patterns = [re.sub(r"\.(py|c|casa)$", "", word).replace("/", ".") for word in words]

    def is_wanted(name: str) -> bool:
        return not patterns or any(pattern in name for pattern in patterns)

    jobs = [job for path in sorted(TESTS.rglob("test_*.py"))
            for job in python_jobs(path, is_wanted)]
    jobs += [Job(dotted(path), run_unit, [str(BUILD / path.relative_to(ROOT).with_suffix(""))])
             for path in sorted(TESTS.glob("unit/**/*_test.c")) if is_wanted(dotted(path))]
    # Starting the largest first keeps every core busy until the end.
    return sorted(jobs, key=lambda job: -len(job.arguments))


def main() -> int:
    # A background job starts with Ctrl-C ignored, which the tests' children would inherit.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    # At any time about one job is waiting for a board that keeps to real time.
    parser.add_argument("-j", "--jobs", type=int, default=len(os.sched_getaffinity(0)) + 1)
    options = parser.parse_args()

    passed = failed = 0
    with ProcessPoolExecutor(options.jobs) as pool:
        running = {pool.submit(run_job, job): job for job in find_jobs(options.words)}
        for future in as_completed(running):
            tally = future.result()
            passed += tally.passed
            failed += len(tally.failures)
            for failure in tally.failures:
                print(f"\nFAILED {failure}")
            verdict = "FAIL" if tally.failures else "ok"
            print(f"{verdict:4} {tally.passed:4} {tally.seconds:5.1f}s  {running[future].name}",
                  flush=True)
    print(f"{passed} passed, {failed} failed")
    return 0 if passed > 0 and failed == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
