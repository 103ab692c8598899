"""Writes the samples of this build's formats into tests/formats/release-VERSION. Run it once for
each release, as `python3 -m tests.formats.freeze`; the samples never change after that."""

import base64
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Iterator

from tests.device import formats
from tests.device.serial_lines import PseudoPort
from tests.formats.releases import (DEBUGGED_BOARD, DEVICE_BOARDS, FORMATS, MACHINE_CODE_BOARDS,
                                    hardware_natives, opcodes)
from tests.support import RELEASE, ROOT, Outcome, Word, casita
from tests.support.cases import RUNNING_CASES, Case
from tests.support.emulator import Emulator

SOURCES = FORMATS / "sources"
KERNELS = [Case(path) for path in sorted((ROOT / "tests/bench/kernels").glob("*.scaly"))]
LARGEST_IMAGE = 3000
MOST_IMAGES = 16


def run(*words: Word, stdin: bytes = b"") -> Outcome:
    outcome = casita(*words, program=RELEASE, stdin=stdin)
    assert outcome.status == 0, outcome.stderr
    return outcome


def text_of(data: bytes) -> str:
    return base64.b64encode(data).decode()


def candidates(path: Path, *flags: Word) -> Iterator[tuple[Case, bytes, set[str]]]:
    """Each small case that needs no input, with its image and the instructions in it."""
    for case in RUNNING_CASES + KERNELS:
        built = casita("build", case.source, "--strip", "-o", path, *flags, program=RELEASE)
        if built.status == 0 and path.stat().st_size <= LARGEST_IMAGE and not case.companion(".in"):
            listing = run("dump", case.source, *flags).stdout
            names = set(re.findall(r"^ +\d+  +([a-z][\w.]*)", listing, re.MULTILINE))
            ending = "faults" if case.companion(".fault") else "finishes"
            yield case, path.read_bytes(), names | {ending}


def widest_choice(known: set[str], *flags: Word) -> str:
    """Rows of the images that between them hold the most instructions beyond those known."""
    with tempfile.TemporaryDirectory() as folder:
        images = list(candidates(Path(folder) / "sample.cbc", *flags))
    rows = ["# Each line has a name and an exit status, then an image and its output in base64.\n"]
    while len(rows) <= MOST_IMAGES:
        case, image, names = max(images, key=lambda row: (len(row[2] - known), -len(row[1])))
        if names <= known:
            break
        known = known | names
        status = 3 if case.companion(".fault") else 0
        rows.append(f"{case.name} {status} {text_of(image)} {text_of(case.companion('.out'))}\n")
    return "".join(rows)


class Tap(PseudoPort):
    """Lies between the host and a board, and notes each request, answer and event once."""

    def __init__(self, port: str) -> None:
        self.board = os.open(port, os.O_RDWR | os.O_NOCTTY)
        self.unread = {True: b"", False: b""}
        self.latest: dict[str, tuple[int, int]] = {}
        self.lines = ["# A kind and a payload: `>` is a request, `<` its answer, `!` an event.\n"]
        super().__init__(self.board)

    def take(self, source: int, data: bytes) -> None:
        is_from_board = source == self.board
        os.write(self.far_end if is_from_board else self.board, data)
        whole, end, self.unread[is_from_board] = (
            self.unread[is_from_board] + data).rpartition(bytes([formats.END]))
        for kind, sequence, payload in formats.frames_in(whole + end):
            mark = "<" if kind & formats.REPLY else "!" if is_from_board else ">"
            is_repeat = self.latest.get(mark) == (kind, sequence)
            if kind not in (formats.ACK, formats.POLL, formats.IDLE) and not is_repeat:
                self.latest[mark] = kind, sequence
                self.lines.append(f"{mark} {kind:02x} {payload.hex()}".rstrip() + "\n")


def debugging_session() -> str:
    with Emulator(DEBUGGED_BOARD) as emulator:
        tap = Tap(emulator.port)
        try:
            run("debug", SOURCES / "debugged.casa", "--port", tap.port,
                stdin=b"break 3\ncontinue\nglobals\ncontinue\n")
        finally:
            tap.close()
    return "".join(tap.lines)


def main() -> None:
    folder = FORMATS / f"release-{run('--version').stdout.split()[1]}"
    folder.mkdir()
    (folder / "opcodes.txt").write_text("".join(f"{row}\n" for row in opcodes()))
    (folder / "natives.txt").write_text("".join(f"{row}\n" for row in hardware_natives()))
    first_opcodes = (FORMATS / "opcodes-1.txt").read_text().splitlines()
    (folder / "bytecode.txt").write_text(
        widest_choice({re.sub("_s$", "", row.split()[2].lower()) for row in first_opcodes}))
    for board in MACHINE_CODE_BOARDS:
        (folder / f"machine-code-{board}.txt").write_text(
            widest_choice(set(), "--fast", "--board", board))
    stimuli = shutil.copy(SOURCES / "device.txt", folder)
    for board in DEVICE_BOARDS:
        image = folder / f"device-{board}.cbc"
        run("build", SOURCES / "device.scaly", "--board", board, "-o", image)
    (folder / "device.out").write_text(
        run("run", SOURCES / "device.scaly", "--board", DEVICE_BOARDS[0], "--stimulus", stimuli,
            "--until", "5s").stdout)
    (folder / "debugging.txt").write_text(debugging_session())


if __name__ == "__main__":
    main()
