"""Storing scripts on the release firmware, and what happens at boot."""

import os
import random
import signal
import subprocess

from tests.device import formats
from tests.device.board_test import BoardTest
from tests.device.serial_lines import DEADLINE_SECONDS, NoisyCable, PseudoPort
from tests.support import RELEASE, casita

GOOD = '"good runs\\n" print\nwhile true do done\n'
FAULTING = '"bad runs\\n" print\n0 = zero\n1 zero / print\n'
# The first asks the core for a reset, and the second for an exception that nothing handles.
RESETTING = '"resetting\\n" print\n0x05FA0004 0xE000ED0C (ptr) store32\nwhile true do done\n'
CRASHING = "0x80000000 0xE000ED04 (ptr) store32\nwhile true do done\n"
ALL_BYTES = """import "std"
for round in 12.times do for value in 256.times do value (char) print done done
"""


class Flashing(BoardTest):
    def survives_a_power_cycle(self, board):
        files = {"my app/main.casa": b'\xef\xbb\xbfimport "lib/greet.casa"\r\ngreet # \xc3\xa9',
                 "my app/lib/greet.casa": b'fn greet { "stored and running\\n" print }\n'}
        for name, text in files.items():
            self.write(name, text)
        self.start(board)
        self.assertIn("script: none", self.command("info"))
        self.assertIn("with its sources", self.command("flash", "my app/main.casa"))
        self.cycle_power()
        self.terminal().expect("stored and running\r\n")
        self.assertRegex(self.command("info"), f"(?s)board: {board}\n.*script: main.casa")
        self.command("pull", "-o", "pulled/my app")
        for name, text in files.items():
            self.assertEqual((self.folder / "pulled" / name).read_bytes(), text)
        self.command("erase")
        self.assertNotIn(b"stored and running", self.flash_file.read_bytes())
        self.assertIn("script: none", self.command("info"))
        self.assert_status(self.attempt("pull"), 4, "holds no script")

    def test_pico(self):
        self.survives_a_power_cycle("pico")

    def test_microbit(self):
        self.survives_a_power_cycle("microbit")

    def test_netduinoplus2(self):
        self.survives_a_power_cycle("netduinoplus2")

    def test_stm32vldiscovery(self):
        self.survives_a_power_cycle("stm32vldiscovery")

    def test_nucleo(self):
        self.survives_a_power_cycle("nucleo-f401re")

    def test_blackpill(self):
        self.survives_a_power_cycle("blackpill-f411")

    def test_bluepill(self):
        self.survives_a_power_cycle("bluepill-f103")

    def test_flash_that_cannot_be_written_is_no_success(self):
        self.start("netduinoplus2", keeps_flash=False)
        self.write("good.casa", GOOD)
        outcome = self.attempt("flash", "good.casa")
        self.assert_status(outcome, 4, "cannot write", "QEMU")
        self.assertEqual(outcome.stdout, "")

    def test_what_does_not_fit_or_load_leaves_the_old_script(self):
        self.start("bluepill-f103")
        self.write("wordy.casa", GOOD + "# padding\n" * 1000)
        self.assert_status(self.attempt("flash", "wordy.casa"), 0, "sources do not fit")
        self.assert_status(self.attempt("pull"), 1, "without its sources")
        self.write("huge.casa", '"' + "x" * 10000 + '" print')
        self.assert_status(self.attempt("flash", "huge.casa"), 1, "does not fit in flash")
        self.write("native.casa", "extern fn absent\nabsent")
        self.assert_status(self.attempt("flash", "native.casa"), 1, "absent")
        self.terminal().expect("good runs")
        self.assertRegex(self.command("info"), "script: wordy.casa.*\nstate: running")

    def test_an_older_format_is_named_and_migrated(self):
        self.start("microbit")
        self.flash("good.casa", GOOD)
        self.emulator.close()
        self.assert_status(casita("build", "good.casa", "-o", "good.cbc", cwd=self.folder), 0)
        old = formats.with_format((self.folder / "good.cbc").read_bytes(), 0)
        with self.flash_file.open("r+b") as flash:
            flash.seek(formats.slot_offsets(flash.read())[0])
            flash.write(formats.slot(1, formats.contents(b"good.casa", old)))
        self.start("microbit")
        terminal = self.terminal()
        terminal.expect("not started: ")
        self.assertIn("flash --migrate", self.command("info"))
        self.assertIn("compiled afresh", self.command("flash", "--migrate"))
        terminal.expect("good runs")
        self.assertIn("already", self.command("flash", "--migrate"))

    def test_watch_uploads_each_save_and_shows_progress(self):
        self.start("microbit")
        self.write("main.casa", 'import "part.casa"\ngreet\n' + "# padding\n" * 60)
        self.write("part.casa", 'fn greet { "first" print }')
        screen = PseudoPort()
        screen.take = lambda source, data: shown.extend(data)
        shown = bytearray()
        self.addCleanup(screen.close)
        watcher = subprocess.Popen([RELEASE, "flash", "main.casa", "--watch", "--port", self.port],
                                   cwd=self.folder, stdout=subprocess.PIPE, stderr=screen.near_end)
        self.addCleanup(watcher.kill)
        for text in ("first", "second", "third"):
            self.assertIn(b"Stored main.casa", watcher.stdout.readline())
            self.assertIn(text.encode(), self.flash_file.read_bytes())
            if text != "third":
                saved = self.write("part.new", 'fn greet { "%s" print }'
                                   % {"first": "second", "second": "third"}[text])
                os.replace(saved, self.folder / "part.casa")
        watcher.send_signal(signal.SIGINT)
        watcher.communicate(timeout=DEADLINE_SECONDS)
        self.assertIn(b"100% of", shown)

    def test_a_noisy_cable_changes_nothing(self):
        self.start("microbit")
        cable = NoisyCable(self.port, seed=5)
        self.addCleanup(cable.close)
        self.port = cable.port
        letters = random.Random(5)
        source = GOOD + "".join(f"# {letters.random()} erase\n" for _ in range(300))
        self.flash("long.casa", source)
        self.command("pull", "-o", "out")
        self.assertEqual((self.folder / "out/long.casa").read_text(), source)
        self.write("bytes.casa", ALL_BYTES)
        outcome = self.attempt("run", "bytes.casa")
        self.assert_status(outcome, 0)
        self.assertEqual(outcome.output, bytes(range(256)) * 12)
        self.assertGreater(cable.faults, 25)


class BadScripts(BoardTest):
    def test_the_link_answers_whatever_the_script_does(self):
        self.start("microbit")
        for source in ('while true do "nobody reads this\\n" print done',
                       'import "time"\n1000000 sleep_ms',
                       'import "std"\nread_line drop'):
            self.flash("busy.casa", source)
            self.assertIn("state: running", self.command("info"))
        self.write("sum.casa", "1 2 + print")
        self.assertEqual(self.command("run", "sum.casa"), "3")
        self.assertIn("state: stopped", self.command("info"))

    def test_three_faulting_boots_give_way_across_power_cuts(self):
        self.start("microbit")
        self.flash("good.casa", GOOD)
        self.flash("bad.casa", FAULTING)
        for _ in range(3):
            self.cycle_power()
            terminal = self.terminal()
            terminal.expect("bad runs\r\nfault: ")
        terminal.expect("good runs")
        self.cycle_power()
        self.assertIn("set aside: bad.casa", self.terminal().expect("good runs"))
        self.assertRegex(self.command("info"), "(?s)script: good.casa.*state: running.*set aside: "
                                               "bad.casa.*3 boots in a row: .*zero.* bad.casa:3")
        self.command("pull", "--other", "-o", "out")
        self.assertEqual((self.folder / "out/bad.casa").read_text(), FAULTING)

    def trips_the_watchdog(self, board):
        self.start(board)
        self.flash("good.casa", GOOD)
        self.flash("hang.casa", 'import "watchdog"\n20 watchdog_start\nwhile true do done')
        self.terminal().expect("good runs")
        self.assertRegex(self.command("info"), "hang.casa failed at 3 boots in a row: the watchdog")

    def test_watchdog_on_pico(self):
        self.trips_the_watchdog("pico")

    def test_watchdog_on_stm32(self):
        self.trips_the_watchdog("bluepill-f103")

    def test_a_hard_fault_is_reported_and_survived(self):
        self.start("microbit")
        self.write("crash.casa", CRASHING)
        self.assert_status(self.attempt("run", "crash.casa"), 4, "restarted", "hard fault at 0x")
        self.flash("good.casa", GOOD)
        self.command("flash", "crash.casa")
        terminal = self.terminal()
        terminal.expect("last reset: hard fault at 0x")
        terminal.expect("good runs")
        self.assertRegex(self.command("info"), "crash.casa failed at 3 boots in a row: a hard")

    def test_a_reset_loop_can_be_replaced(self):
        self.start("microbit")
        self.flash("reset.casa", RESETTING)
        terminal = self.terminal()
        for _ in range(3):
            terminal.expect("resetting")
        self.assertIn("script: reset.casa", self.command("info"))
        self.flash("good.casa", GOOD)
        terminal.expect("good runs")
        self.command("reset")
        terminal.expect("good runs")
