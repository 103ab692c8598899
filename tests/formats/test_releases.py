"""What freeze.py kept of each release must go on working. Release 1.0.0 is older than that, and has
tests/device/test_first_release.py."""

import os
import select
import unittest

from tests.device import formats
from tests.device.board_test import BoardTest
from tests.device.serial_lines import DEADLINE_SECONDS
from tests.formats.releases import (DEBUGGED_BOARD, DEVICE_BOARDS, FORMATS, MACHINE_CODE_BOARDS,
                                    SampleTest, hardware_natives, opcodes, rows)
from tests.support import RELEASE, casita
from tests.support.emulator import Emulator

RELEASES = [path.parent for path in sorted(FORMATS.glob("release-*/opcodes.txt"))]


class Tables(unittest.TestCase):
    def test_this_version_is_frozen(self):
        version = casita("--version").stdout.split()[1]
        self.assertIn(FORMATS / f"release-{version}", RELEASES)

    def test_no_opcode_or_native_has_changed(self):
        for release in RELEASES:
            for name, current in (("opcodes.txt", opcodes()), ("natives.txt", hardware_natives())):
                frozen = (release / name).read_text().splitlines()
                self.assertEqual([row for row in frozen if row not in current], [])


class Images(SampleTest):
    def check_images(self, name, *target, **options):
        for release in RELEASES:
            for case, status, image, output in rows(release / name):
                with self.subTest(case, target=target):
                    self.check_image(image, int(status), output, *target, **options)

    def test_on_this_computer(self):
        self.check_images("bytecode.txt")

    def test_on_each_kind_of_core(self):
        for board in MACHINE_CODE_BOARDS:
            with Emulator(board) as emulator:
                for name in ("bytecode.txt", f"machine-code-{board}.txt"):
                    self.check_images(name, "--port", emulator.port, program=RELEASE)

    def test_those_that_use_drivers(self):
        for release in RELEASES:
            self.check_device(release / "device", DEVICE_BOARDS, "5s")


class OnTheLink(BoardTest):
    def test_stored_sources_come_back(self):
        self.start(DEVICE_BOARDS[0])
        for release in RELEASES:
            self.command("flash", release / f"device-{self.board}.cbc")
            self.command("flash", "--migrate")
            self.command("pull", "--force")
            self.assertIn("fast function", (self.folder / "device.scaly").read_text())

    def await_frame(self, kind, sequence):
        while True:
            for frame in formats.frames_in(self.heard):
                if frame[:2] == (kind, sequence):
                    return frame[2]
            is_ready = select.select([self.line.descriptor], [], [], DEADLINE_SECONDS)[0]
            self.assertTrue(is_ready, f"no frame of kind {kind:02x} came")
            self.heard += os.read(self.line.descriptor, 4096)

    def lasting_part(self, kind, request, answer):
        """Versions, addresses and memory figures may change."""
        if kind == formats.PEEK and request[:4] in (formats.words(0), formats.words(1)):
            return answer[:4] + answer[8:12]
        return answer[:{formats.HELLO: 5, formats.ENDED: 16}.get(kind)]

    def test_a_debugger_is_answered_as_recorded(self):
        self.start(DEBUGGED_BOARD)
        self.line = self.terminal()
        for release in RELEASES:
            self.heard, sequence, events = b"", 0, 0
            for mark, kind, *payload in rows(release / "debugging.txt"):
                kind, payload = int(kind, 16), bytes.fromhex("".join(payload))
                if mark == ">":
                    sequence, request = sequence + 1, payload
                    self.line.type(formats.frame(kind, sequence, payload))
                    continue
                heard = self.await_frame(kind, sequence if mark == "<" else events)
                if mark == "!":
                    events += 1
                    self.line.type(formats.frame(formats.ACK, events))
                kind &= ~formats.REPLY
                self.assertEqual(self.lasting_part(kind, request, heard).hex(),
                                 self.lasting_part(kind, request, payload).hex(), f"{kind:02x}")

    def test_the_request_for_the_loader_keeps_its_number(self):
        self.start("pico")
        self.line, self.heard = self.terminal(), b""
        for sequence, kind in enumerate((formats.HELLO, formats.LOADER), 1):
            self.line.type(formats.frame(kind, sequence))
            self.assertEqual(self.await_frame(kind | formats.REPLY, sequence)[:4], formats.words(0))
