"""What the test modules share."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Optional, Sequence, TypeVar, Union

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("BUILD", "build")
RELEASE = BUILD / "casita"
STRESS = BUILD / "casita-stress"
# CASITA=build/casita tries another build, which saves compiling the sanitized one.
SANITIZED = ROOT / os.environ.get("CASITA", BUILD / "casita-sanitized")

# A sanitizer's finding must not look like one of the command's own statuses.
SANITIZER_STATUS = 99
for _options in ("ASAN_OPTIONS", "UBSAN_OPTIONS"):
    os.environ.setdefault(_options, f"exitcode={SANITIZER_STATUS}")

# `make test` takes a sample of each long sweep, and `make test-thorough` all of it.
IS_THOROUGH = bool(os.environ.get("THOROUGH"))

Item = TypeVar("Item")
Word = Union[str, int, Path]


def sample(items: Sequence[Item], stride: int) -> Sequence[Item]:
    return items if IS_THOROUGH else items[::stride]


class Outcome:
    """How a command ended. `output` is the exact bytes of `stdout`."""

    def __init__(self, process: "subprocess.CompletedProcess[bytes]") -> None:
        self.status = process.returncode
        self.output = process.stdout
        self.stdout = process.stdout.decode(errors="replace")
        self.stderr = process.stderr.decode(errors="replace")

    def stats(self) -> dict[str, int]:
        """The `name: value` lines of --stats."""
        pairs = (line.partition(": ") for line in self.stderr.splitlines())
        return {name: int(value) for name, _, value in pairs if value.isdigit()}


def casita(*words: Word, stdin: bytes = b"", program: Path = SANITIZED, cwd: Path = ROOT,
           timeout: float = 120, env: Optional[dict[str, str]] = None) -> Outcome:
    """Runs the command. A crash or a sanitizer's finding fails the test."""
    outcome = Outcome(subprocess.run(
        [str(program), *map(str, words)], input=stdin, capture_output=True, cwd=cwd,
        timeout=timeout, env={**os.environ, **(env or {})}, check=False))
    if outcome.status < 0 or outcome.status == SANITIZER_STATUS:
        raise AssertionError(f"casita crashed with status {outcome.status}:\n{outcome.stderr}")
    return outcome


class CasitaTest(unittest.TestCase):
    """A test with a temporary folder of its own, `self.folder`."""

    maxDiff = 4000

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory(prefix="casita-test-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name: str, contents: Union[str, bytes]) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    def run_source(self, source: Union[str, bytes], *flags: Word, command: str = "run",
                   name: str = "script.casa", stdin: bytes = b"",
                   program: Path = SANITIZED) -> Outcome:
        self.write(name, source)
        return casita(command, name, *flags, stdin=stdin, program=program, cwd=self.folder)

    def assert_status(self, outcome: Outcome, status: int, *phrases: str) -> None:
        """The command ended with that status, and said each phrase on standard error."""
        self.assertEqual(outcome.status, status, outcome.stderr)
        for phrase in phrases:
            self.assertIn(phrase, outcome.stderr)

    def assert_prints(self, outcome: Outcome, expected: str) -> None:
        self.assert_status(outcome, 0)
        self.assertEqual(outcome.stdout, expected)
