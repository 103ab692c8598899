"""Trouble with ports, and boards that cannot be trusted."""

import fcntl
import os
import shutil
import subprocess
import termios

from tests.device import formats
from tests.device.serial_lines import PretendBoard, PseudoPort
from tests.support import RELEASE, CasitaTest, casita

NOBODY = 65534


class PortTest(CasitaTest):
    def plug(self, line):
        self.addCleanup(line.close)
        return line.port


class Ports(PortTest):
    def test_missing(self):
        self.assert_status(casita("info", "--port", self.folder / "ttyUSB9"), 4, "no serial port")

    def test_not_a_port(self):
        file = self.write("notes.txt", "mine")
        self.assert_status(casita("erase", "--port", file), 4, "not a serial port")
        self.assertEqual(file.read_text(), "mine")

    def test_forbidden(self):
        port = self.plug(PseudoPort())
        os.chmod(port, 0)
        self.folder.chmod(0o755)
        program = shutil.copy(RELEASE, self.folder)
        ended = subprocess.run([program, "info", "--port", port], capture_output=True, text=True,
                               user=NOBODY if os.geteuid() == 0 else None, check=False)
        self.assertEqual(ended.returncode, 4)
        self.assertRegex(ended.stderr, "permission .* usermod")

    def test_busy(self):
        for claim in (lambda end: fcntl.flock(end, fcntl.LOCK_EX),
                      lambda end: fcntl.ioctl(end, termios.TIOCEXCL)):
            board = PretendBoard()
            claim(board.near_end)
            self.assert_status(casita("info", "--port", self.plug(board)), 4, "busy", "close")

    def test_silent(self):
        self.assert_status(casita("info", "--port", self.plug(PseudoPort())), 4, "no answer",
                           "casita firmware")

    def test_other_version(self):
        port = self.plug(PretendBoard(link_version=2))
        self.assert_status(casita("info", "--port", port), 4, "version 2", "newer casita")

    def test_wrong_board(self):
        port = self.plug(PretendBoard())
        outcome = self.run_source("1 print", "--port", port, "--board", "microbit", command="flash")
        self.assert_status(outcome, 4, "wrong board", "pico", "microbit")

    def test_names_cannot_steer_the_terminal(self):
        port = self.plug(PretendBoard(formats.contents(b"\x1b[2Ja" * 9, b""), name=b"\x1b]0;" * 8))
        outcome = casita("info", "--port", port)
        self.assertIn("script: ?[2Ja", outcome.stdout)
        self.assertNotIn("\x1b", outcome.stdout)


class Pull(PortTest):
    def pull(self, files, *flags, damage=lambda trailer: trailer, **board):
        self.assert_status(self.run_source("1 print", "--strip", "-o", "i.cbc", command="build"), 0)
        file = (self.folder / "i.cbc").read_bytes() + damage(formats.trailer(files))
        port = self.plug(PretendBoard(formats.contents(b"a.casa", file), **board))
        return casita("pull", "--port", port, "-o", "deep/out", *flags, cwd=self.folder)

    def written(self):
        return {str(path.relative_to(self.folder / "deep")): path.read_bytes()
                for path in (self.folder / "deep").rglob("*") if path.is_file()}

    def test_unsafe_names_write_nothing(self):
        for name in (bytes(self.folder / "deep/x.casa"), b"a/../../x.casa", b"..", b"", b"a//b",
                     b"./a.casa", b"a/", b".bashrc", b".git/hooks/pre-commit", b"a\nb.casa"):
            with self.subTest(name):
                self.assert_status(self.pull([(b"a.casa", b"1"), (name, b"2")]), 1, "unsafe")
        self.assert_status(self.pull([(b"../a.casa", b"1")]), 1, "unsafe")
        self.assert_status(self.pull([(b"a.casa", b"1"), (b"a.casa", b"2")]), 1, "twice")
        self.assertEqual(self.written(), {})

    def test_names_that_climb_stay_inside(self):
        self.assert_status(self.pull([(b"a.casa", b"1"), (b"../../lib/b.casa", b"2")]), 0)
        self.assertEqual(self.written(), {"out/main/main/a.casa": b"1", "out/lib/b.casa": b"2"})

    def test_overwrites_only_when_asked(self):
        files = [(b"a.casa", b"1"), (b"b.casa", b"2")]
        self.write("deep/out/b.casa", "mine")
        self.assert_status(self.pull(files), 1, "b.casa", "--force")
        self.assertEqual(self.written(), {"out/b.casa": b"mine"})
        self.assert_status(self.pull(files, "--force"), 0)
        self.assertEqual(self.written(), {"out/a.casa": b"1", "out/b.casa": b"2"})
        self.assert_status(self.pull(files), 0)

    def test_never_follows_a_link(self):
        mine = self.write("mine/b.casa", "mine")
        (self.folder / "deep/out").mkdir(parents=True)
        (self.folder / "deep/out/lib").symlink_to(mine.parent)
        (self.folder / "deep/out/a.casa").symlink_to(mine)
        for name in (b"lib/b.casa", b"a.casa"):
            self.assert_status(self.pull([(name, b"2")], "--force"), 1, "in the way")
        self.assertEqual(mine.read_text(), "mine")

    def test_missing_damaged_and_newer_sources(self):
        files = [(b"a.casa", b"1 print")]
        self.assert_status(self.pull(files, damage=lambda _: b""), 1, "without its sources")
        self.assert_status(self.pull(files, damage=lambda t: t[:-9] + b"!" + t[-8:]), 1, "damaged")
        self.assert_status(self.pull(files, damage=lambda t: b"CST\2" + t[4:]), 1, "newer")
        self.assert_status(self.pull(files, checksum=1), 4, "checksum")
        self.assertEqual(self.written(), {})
