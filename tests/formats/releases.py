"""What freeze.py and the tests of each release's samples share."""

import base64
import re
from pathlib import Path
from typing import Sequence

from tests.support import ROOT, SANITIZED, CasitaTest, Word, casita
from tests.vm import opcode_page

FORMATS = ROOT / "tests/formats"

# One for each kind of core, and for each family that has all the drivers.
MACHINE_CODE_BOARDS = ("pico", "bluepill-f103", "netduinoplus2")
DEVICE_BOARDS = ("pico", "nucleo-f401re")
DEBUGGED_BOARD = "microbit"


def opcodes() -> list[str]:
    return [" ".join([str(row.first), str(row.size), row.name, *row.operands])
            for row in opcode_page.rows()]


def hardware_natives() -> list[str]:
    header = (ROOT / "core/hardware/natives.h").read_text()
    return sorted(" ".join(native) for native in re.findall(r'X\((\w+), "(.*?)"\)', header))


def rows(path: Path) -> list[list[str]]:
    return [line.split(" ") for line in path.read_text().splitlines() if not line.startswith("#")]


class SampleTest(CasitaTest):
    def check_image(self, image: str, status: int, output: str, *target: Word,
                    program: Path = SANITIZED) -> None:
        """The image and its output are in base64."""
        path = self.write("old.cbc", base64.b64decode(image))
        outcome = casita("run", path, *target, program=program)
        self.assert_status(outcome, status)
        self.assertEqual(outcome.output, base64.b64decode(output))

    def check_device(self, stem: Path, boards: Sequence[str], until: str) -> None:
        """STEM-BOARD.cbc prints STEM.out, given the stimuli of STEM.txt."""
        for board in boards:
            for target in ("--board", "--emulate"):
                with self.subTest(board=board, target=target):
                    outcome = casita("run", f"{stem}-{board}.cbc", target, board,
                                     "--stimulus", f"{stem}.txt", "--until", until)
                    self.assert_prints(outcome, Path(f"{stem}.out").read_text())
