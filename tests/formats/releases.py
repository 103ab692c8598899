"""What freeze.py and the tests of its samples share."""

import re

from tests.support import ROOT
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
