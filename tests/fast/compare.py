"""Runs generated programs as machine code on an emulated board, and as bytecode here.

For a long run:

    python3 -m tests.fast.compare FIRST_SEED COUNT BOARD...

A BOARD such as `microbit,pico` gives the second those programs that do not fit the first.
"""

import sys
import tempfile
from pathlib import Path
from typing import Optional

from tests.fast import arithmetic
from tests.generated import generator
from tests.generated.compare import FAULTED, FINISHED, SCRIPT, ending
from tests.support import RELEASE, casita
from tests.support.emulator import Emulator

TOO_LARGE = "it does not fit"

# Uploads take most of the time, and this board's USB is the quickest way in.
EMULATOR_FLAGS = {"blackpill-f411": ["--usb"]}


def disagreement(seed: int, folder: Path, board: str, emulator: Emulator,
                 program: Path = RELEASE) -> Optional[str]:
    """Seeds take turns between two generators, and every fifth leaves the optimiser out."""
    (folder / SCRIPT).write_text((arithmetic if seed % 2 else generator).generate(seed))
    flags = ["--no-optimise"] if seed % 5 == 0 else []
    reference = casita("run", SCRIPT, "--board", board, cwd=folder, program=RELEASE)
    outcome = casita("run", SCRIPT, "--port", emulator.port, "--fast", *flags, cwd=folder,
                     program=program)
    if reference.status not in (FINISHED, FAULTED):
        return f"it does not run:\n{reference.stderr}"
    if ending(outcome) == ending(reference):
        return None
    if any(words in outcome.stderr for words in ("does not fit", "out of memory")):
        return TOO_LARGE
    return (f"{board}: {outcome.status}, ...{outcome.stdout[-200:]!r}\n{outcome.stderr}"
            f"expected: {reference.status}, ...{reference.stdout[-200:]!r}\n{reference.stderr}")


def sweep(seeds: list[int], board: str, folder: Path) -> tuple[int, list[int]]:
    """Gives the number that disagree, and the seeds of those that do not fit."""
    failures, too_large = 0, []
    with Emulator(board, *EMULATOR_FLAGS.get(board, [])) as emulator:
        for seed in seeds:
            try:
                problem = disagreement(seed, folder, board, emulator)
            except AssertionError as crash:
                problem = str(crash)
            if problem == TOO_LARGE:
                too_large.append(seed)
            elif problem:
                failures += 1
                print(f"seed {seed}: {problem}", flush=True)
    agreed = len(seeds) - failures - len(too_large)
    print(f"{board}: {agreed} agreed, {failures} did not, and {len(too_large)} did not fit",
          flush=True)
    return failures, too_large


def main(words: list[str]) -> int:
    uncompared = 0
    with tempfile.TemporaryDirectory() as folder:
        for boards in words[2:]:
            seeds = list(range(int(words[0]), int(words[0]) + int(words[1])))
            for board in boards.split(","):
                failures, seeds = sweep(seeds, board, Path(folder))
                uncompared += failures
            for seed in seeds:
                print(f"seed {seed}: {TOO_LARGE} {boards}")
            uncompared += len(seeds)
    return 1 if uncompared else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
