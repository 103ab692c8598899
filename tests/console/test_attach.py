"""The console on a board that has a life of its own."""

from tests.console.keyboard import Keyboard
from tests.device.board_test import BoardTest
from tests.hardware.traces import Trace
from tests.support.emulator import Emulator

BLINK = """import "gpio"
import "time"
200 = period
0 = blinks
fn describe -> str { f"every {period} ms" }
Pin::LED.output = led
while true do led.toggle 1 += blinks period sleep_ms done
"""


class Attached:
    def run_session(self, *flags):
        keyboard = Keyboard(self.folder, "--port", self.port, *flags)
        self.addCleanup(keyboard.close)
        return keyboard

    def test_the_period_of_a_stored_blink_is_changed_as_it_runs(self):
        trace = self.folder / "trace.txt"
        with Emulator(self.board_name, *self.emulator_flags, "--flash", self.folder / "flash",
                      "--trace", trace) as board:
            self.port = board.port
            self.flash("blink.casa", BLINK)
            keys = self.run_session()
            self.assertIn("attached to blink.casa, which goes on running", keys.greeting)
            self.assertEqual(keys.ask("while 4 blinks < do 5 sleep_ms done describe print"),
                             "every 200 ms")
            keys.ask("20 = period blinks 6 + = goal while goal blinks < do 5 sleep_ms done")
            self.assertEqual(keys.ask("describe print"), "every 20 ms")
            self.assertEqual(keys.end(), 0)
            self.assertIn("running", self.command("info"))
        times = Trace(trace).times("pin", "LED")
        gaps = [after - before for before, after in zip(times, times[1:])]
        kinds = "".join("S" if gap >= 200_000 else "f" if gap >= 20_000 else "?" for gap in gaps)
        self.assertRegex(kinds, "SSS+ffff")

    def test_a_reset_and_an_unplugging_are_explained(self):
        self.start(self.board_name)
        keys = self.run_session()
        keys.ask('import "watchdog" 1 = kept')
        keys.type("20 watchdog_start\r")
        self.assertIn("watchdog", keys.expect("all that was entered is gone").split("restarted")[1])
        keys.expect(":help explains.")
        keys.until_prompt()
        self.assertIn("UNDEFINED_NAME", keys.ask("kept"))
        self.emulator.close()
        keys.expect("casita: error:")
        self.assertEqual(keys.process.wait(60), 4)

    def test_a_script_without_sources_is_left_running_unless_asked(self):
        self.start(self.board_name)
        self.write("blink.casa", BLINK)
        self.command("flash", "blink.casa", "--strip")
        self.assert_status(self.attempt("console", stdin=b"1 print"), 4, "sources", "--fresh")
        self.assertIn("running", self.command("info"))
        self.assert_prints(self.attempt("console", "--fresh", stdin=b"1 print"), "1")

    def test_piped_output_leaves_out_what_the_script_prints(self):
        self.start(self.board_name)
        self.flash("chatter.casa", 'import "time" while true do "noise" print 1 sleep_ms done')
        outcome = self.attempt("console", stdin=b"1 print 20 sleep_ms 2 print\n")
        self.assertEqual(outcome.stdout, "12")
        self.assert_status(outcome, 0, "noise")

    def test_an_entrys_input_and_its_end_are_not_the_scripts(self):
        self.start(self.board_name)
        self.flash("echo.casa", 'import "std" while true do read_line.unwrap println done')
        outcome = self.attempt("console", stdin=b"read_line print\nmine\nread_line print\n")
        self.assert_prints(outcome, "Some(mine)None")
        self.assertIn("running", self.command("info"))

    def test_a_handler_left_by_one_session_does_not_harm_the_script_in_the_next(self):
        self.start(self.board_name)
        self.flash("blink.casa", BLINK)
        for entries in (b"2 = step { step += blinks } 5 every_ms drop\n", b"50 sleep_ms\n"):
            self.assert_prints(self.attempt("console", stdin=entries), "")
        self.assertIn("running", self.command("info"))

    def test_a_short_table_is_tuned_in_place_and_a_long_one_once_it_is_copied(self):
        self.start(self.board_name)
        self.flash("wave.casa", f'import "std" import "time"\n[1 2] = gains {[*range(33)]} = wave\n'
                   "0 = level\nwhile true do 1 gains.nth 32 wave.nth * = level 1 sleep_ms done")
        entries = ["3 1 gains.set", "wave.iter.sum print", "5 32 wave.set",
                   "wave List::from_array.length print"]
        outcome = self.attempt("console", stdin="\n".join(entries).encode())
        self.assertEqual(outcome.stdout, "528")
        self.assertEqual(outcome.stderr.count("read-only"), 2)
        entries = b"wave.iter.collect.to_array = wave\n5 32 wave.set\n20 sleep_ms level print\n"
        self.assert_prints(self.attempt("console", stdin=entries), "15")

    def test_a_fault_of_the_script_is_reported_at_its_line(self):
        self.start(self.board_name)
        self.flash("share.casa", 'import "time"\n1 = parts\n0 = part\nwhile true do\n'
                   "  9 parts / = part 5 sleep_ms done")
        keys = self.run_session()
        keys.type("0 = parts\r")
        self.assertRegex(keys.expect("has stopped"), r"(?s)division by zero.*share.casa:5")


class Netduino(Attached, BoardTest):
    board_name = "netduinoplus2"

    def test_a_terminal_takes_the_language_of_a_scaly_script(self):
        with Emulator(self.board_name, "--flash", self.folder / "flash") as board:
            self.port = board.port
            self.flash("main.scaly", '; edition: 2\nlet names "a,b"\n')
            keys = self.run_session()
            self.assertIn("scaly on", keys.greeting)
            self.assertEqual(keys.ask('print(names.split(",").length())'), "2")
            self.assertEqual(keys.end(), 0)
            keys = self.run_session("--language", "casa")
            self.assertEqual(keys.ask("names print"), "a,b")
            self.assertEqual(keys.end(), 0)
            self.assert_status(self.attempt("console", stdin=b"print(names)\n"), 1,
                               "--language scaly")

    def test_info_says_how_to_see_a_fault_in_full(self):
        self.start(self.board_name)
        self.flash("main.scaly", "; edition: 2\nassert_eq(1, 2)\n")
        advice = self.await_info("hint:").split("`")[1].split()
        self.assert_status(self.attempt(*advice[1:3]), 3, "`1` is not equal to `2`")


class Pico(Attached, BoardTest):
    board_name = "pico"
