"""The samples of version 1 of the store and the link must mean the same for ever."""

from tests.device import formats
from tests.device.board_test import BoardTest
from tests.device.serial_lines import PretendBoard
from tests.support import ROOT

STORE = (ROOT / "tests/formats/store-1.txt").read_text()
LINK = (ROOT / "tests/formats/link-1.txt").read_text()


def link_frames(mark):
    return [bytes.fromhex(line[1:]) for line in LINK.splitlines() if line.startswith(mark)]


class FrozenFormats(BoardTest):
    def start_with_sample(self):
        self.start("microbit")
        self.flash("first.casa", "1 print")
        self.flash("second.casa", "2 print")
        self.emulator.close()
        slots = [bytes.fromhex(part.partition("\n")[2]) for part in STORE.split("\n\n")[1:]]
        with self.flash_file.open("r+b") as flash:
            for offset, slot in zip(formats.slot_offsets(flash.read()), slots, strict=True):
                flash.seek(offset)
                flash.write(slot.ljust(1024, b"\xff"))
        self.start("microbit")

    def test_store(self):
        self.start_with_sample()
        self.assertRegex(self.command("info"), "(?s)script: old.casa.*set aside: new.casa.*"
                                               "3 boots in a row: the watchdog")
        self.command("pull", "--other")
        self.assertEqual((self.folder / "new.casa").read_text(), "1 0 / print\n")
        self.command("flash", "--migrate")
        self.terminal().expect("from the sample")

    def test_the_board_answers_as_recorded(self):
        self.start_with_sample()
        terminal = self.terminal()
        for request, answer in zip(link_frames(">"), link_frames("<"), strict=True):
            terminal.type(request)
            if answer[1] == formats.HELLO | formats.REPLY:
                terminal.expect(answer[:8])
            else:
                terminal.expect(answer)

    def test_the_host_reads_events_as_recorded(self):
        board = PretendBoard()
        self.addCleanup(board.close)
        board.identity = formats.frames_in(link_frames("<")[1])[0][2][4:]
        board.events = link_frames("!")
        outcome = self.run_source("1 print", "--port", board.port, "--board", "microbit", "--stats")
        self.assertEqual(outcome.output, b"out\xf5\n")
        self.assert_status(outcome, 3, "err\n", "it broke", "200000", "heap_peak: 6",
                           "allocations: 7", "collections: 8")
