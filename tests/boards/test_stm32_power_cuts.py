"""A power cut at every step of an update, with the release firmware booted after each."""

import subprocess
from itertools import groupby

from tests.boards.stm32_model import F1, F4, Model, write_fresh_flash
from tests.support import BUILD, RELEASE, CasitaTest


def script(name: str, length: int) -> tuple[str, str]:
    """A script whose output depends on every byte of a long text, and that output."""
    text = "".join(chr(ord("a") + (index * index + len(name)) % 26) for index in range(length))
    total = 0
    for character in text:
        total = (total * 31 + ord(character)) % 65521
    source = f'''import "std"
        0 = total
        for c in "{text}".iter do total 31 * c (int) + 65521 % = total done
        f"[{name} {{total}}]" print'''
    return source, f"{name} {total}"


class Sweep(CasitaTest):
    def store(self, board: str, source: str, *options: object) -> None:
        with Model(board, self.folder / "flash", *options) as model:
            self.assert_status(self.run_source(source, "--port", model.port, "--strip",
                                               command="flash", program=RELEASE), 0)

    def sweep(self, board: str, length: int) -> None:
        """Both slots are in use beforehand, so the update has a whole script to erase."""
        flash = write_fresh_flash(board, self.folder / "flash")
        old_source, old = script("old", 20)
        new_source, new = script("newer", length)
        self.store(board, script("ancient", 20)[0])
        self.store(board, old_source)
        before = self.write("before", flash.read_bytes())
        self.store(board, new_source, "--flash-log", self.folder / "log")

        command = [BUILD / "tests/boards/cut-sweep", board, before, self.folder / "log"]
        lines = subprocess.check_output(command, text=True, timeout=300)
        kinds, outputs = zip(*(line.split(" ", 1) for line in lines.splitlines()))
        self.assertEqual([output for output, _ in groupby(outputs)], [old, new])
        self.assertGreaterEqual(len(kinds), 1000)
        self.assertEqual(set(kinds), {"between", "erase", "program"})

    def test_stm32f1(self):
        self.sweep(F1, 1000)

    def test_stm32f4(self):
        self.sweep(F4, 1900)
