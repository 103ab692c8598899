"""Drawing, the SSD1306, --screen, the live view and the weather station."""

import os
import pty
import struct
import subprocess
import time
import zlib
from pathlib import Path

from tests.hardware.traces import EXAMPLES
from tests.parts.bench import F4, PICO, PartsTest, i2c_messages, in_terminal, read_to_end
from tests.support import SANITIZED, casita

DISPLAY = """; edition: 2
import "ssd1306"
let bus I2c.open(Pin.SCL, Pin.SDA, 400_000)
let display Ssd1306.open(bus)?
"""
PLUGGED = "0 part ssd1306 3c"
WEATHER = (EXAMPLES / "weather.scaly", "--stimulus", EXAMPLES / "stimuli/weather.txt")

Points = set[tuple[int, int]]


def read_png(path: Path) -> tuple[tuple[int, int], Points]:
    """The size, and the white pixels. All others must be black."""
    data, at, chunks = path.read_bytes(), 8, {}
    while at < len(data):
        size, kind = struct.unpack_from(">I4s", data, at)
        chunks[kind] = chunks.get(kind, b"") + data[at + 8:at + 8 + size]
        at += size + 12
    width, height, depth, colours = struct.unpack_from(">IIBB", chunks[b"IHDR"])
    assert (depth, colours) == (8, 2)
    raw, stride, lit = zlib.decompress(chunks[b"IDAT"]), 3 * width + 1, set()
    above = bytes(stride + 2)
    for y in range(height):
        row = bytearray(3) + raw[y * stride + 1:(y + 1) * stride]
        for i in range(3, len(row)):
            left, up, corner = row[i - 3], above[i], above[i - 3]
            paeth = min((left, up, corner), key=lambda near: abs(left + up - corner - near))
            row[i] = row[i] + (0, left, up, (left + up) // 2, paeth)[raw[y * stride]] & 0xFF
        assert set(row) <= {0, 255} and row[0::3] == row[1::3] == row[2::3]
        lit |= {(x, y) for x in range(width) if row[3 + 3 * x]}
        above = row
    return (width, height), lit


def points(art: str, left: int = 0, top: int = 0) -> Points:
    return {(left + x, top + y) for y, row in enumerate(art.split())
            for x, mark in enumerate(row) if mark == "#"}


def area(left: int, top: int, width: int, height: int) -> Points:
    return {(x, y) for x in range(left, left + width) for y in range(top, top + height)}


LETTER_F = "##### #.... #.... ###.. #.... #.... #...."
SCREEN = area(0, 0, 128, 64)


class DisplayTest(PartsTest):
    def screen(self, source, stimulus=PLUGGED, *flags, size=(128, 64)):
        path = self.folder / "screen.png"
        self.printed = self.run_parts(source, stimulus, "--screen", path, *flags).stdout
        found, lit = read_png(path)
        self.assertEqual(found, size)
        return lit

    def drawn(self, statements):
        return self.screen(f"{DISPLAY}{statements}\ndisplay.show()")


class Simulated(DisplayTest):
    def test_the_screen_and_the_wires_show_what_was_drawn(self):
        lit = self.screen("""
            import "ssd1306"
            400_000 Pin::SDA Pin::SCL I2c::open Ssd1306::open.unwrap = display
            9 9 display.pixel display.clear
            0 0 display.pixel 63 127 display.pixel "F" 13 20 display.text
            display.show
            5 5 display.pixel
        """, PLUGGED, "--trace", self.vcd)
        self.assertEqual(lit, {(0, 0), (127, 63)} | points(LETTER_F, 20, 13))
        settings, frame, power = i2c_messages(self.vcd)[-3:]
        self.assertTrue(settings.endswith("8d 14 20 00 21 00 7f 22 00 07"), settings)
        self.assertEqual((frame[:11], power), ("3c write 40", "3c write 00 af"))
        self.assertEqual({(at % 128, at // 128 * 8 + bit)
                          for at, byte in enumerate(bytes.fromhex(frame[11:]))
                          for bit in range(8) if byte >> bit & 1}, lit)

    def test_unplugged_in_a_frame_and_plugged_in_again(self):
        lit = self.screen(DISPLAY + """
            display.pixel(1, 2)
            println(display.try_show())
            sleep_ms(30)
            display.show()
            println(display.failure(), " ", Ssd1306.open_at(bus, 0x3D, 64).unwrap_error())
        """, PLUGGED + "\n45ms part ssd1306 3c absent\n55ms part ssd1306 3c")
        self.assertRegex(self.printed, "^Error.*unplugged.*\nNone .*absent")
        self.assertEqual(lit, {(1, 2)})


class OnPico(Simulated):
    target = PICO


class OnF4(Simulated):
    target = F4


class Drawing(DisplayTest):
    def test_shapes(self):
        self.assertEqual(self.drawn("""
            display.set_ink(Ink.Invert)
            display.line(6, 2, 0, 0): display.line(10, 0, 11, 3): display.line(20, 0, 20, 0)
            display.box(30, 5, 4, 30): display.box(40, 0, 1, 3): display.box(50, 0, -2, 3)
            display.circle(3, 23, 3): display.fill_circle(13, 23, 2): display.circle(20, 20, 0)
            display.bitmap(60, 7, 9, [0x80, 0xFF, 0x41, 0x00])
        """), points("##..... ..###.. .....##") | points("#. #. .# .#", 10) | {(20, 0), (20, 20)} |
            area(30, 5, 4, 30) - area(31, 6, 2, 28) | area(40, 0, 1, 3) |
            points("..###.. .#...#. #.....# #.....# #.....# .#...#. ..###..", 0, 20) |
            points(".###. ##### ##### ##### .###.", 11, 21) | points("#.......# .#.....#.", 60, 7))

    def test_what_falls_outside_is_left_out(self):
        self.assertEqual(self.drawn("""
            for n in [-1, 128, -1 << 40, 1 << 40]: { display.pixel(n, 0): display.pixel(0, n) }
            display.line(-1_000_000_000, 40, 1_000_000_000, 40)
            display.fill_box(120, -999, 999, 1002)
            display.text(-1, -3, "F"): display.text(125, 60, "FF")
            display.circle(64, 32, 1000)
        """), SCREEN & (area(0, 40, 128, 1) | area(120, 0, 8, 3) | points(LETTER_F, -1, -3) |
                        points(LETTER_F, 125, 60)))

    def test_text(self):
        lit = self.drawn("""
            display.text(1, 0, "°F\\n€F"): display.large_text(40, 3, "F", 3)
            display.set_ink(Ink.Dark): display.pixel(7, 0)
        """)
        box = area(1, 8, 5, 7) - area(2, 9, 3, 5)
        large = set().union(*(area(40 + 3 * x, 3 + 3 * y, 3, 3) for x, y in points(LETTER_F)))
        self.assertEqual(lit, points(".###. .#.#. .###.", 1) | box | large |
                         points(LETTER_F, 7) - {(7, 0)} | points(LETTER_F, 7, 8))

    def test_every_character_has_a_glyph_of_its_own(self):
        lit = self.drawn('for n in 95: display.text(n % 21 * 6, n / 21 * 8, f"{char(32 + n)}")')
        glyphs = {frozenset((x % 6, y % 8) for x, y in lit if (x // 6, y // 8) == (n % 21, n // 21))
                  for n in range(95)}
        self.assertEqual(len(glyphs), 95)

    def test_settings(self):
        self.assertEqual(self.drawn("display.set_upside_down(true): display.pixel(1, 2)"),
                         {(126, 61)})
        self.assertEqual(self.drawn("display.set_inverse(true): display.pixel(1, 2)"),
                         SCREEN - {(1, 2)})
        self.assertEqual(self.drawn("display.set_power(false): display.pixel(1, 2)"), set())
        short = DISPLAY.replace("open(bus)", "open_at(bus, 0x3D, 32)")
        self.assertEqual(self.screen(short + 'display.text(0, 25, "F"): display.show()',
                                     "0 part ssd1306 3d height=32", size=(128, 32)),
                         points(LETTER_F, 0, 25))

    def test_a_script_keeps_its_own_names(self):
        self.assertEqual(self.drawn("""
            define Ink(colour: int)
            define FONT_WIDTH: int 50
            function pixel(): println("mine")
            function line(): display.text(0, 0, "FF")
            line()
        """), points(LETTER_F) | points(LETTER_F, 6))

    def test_nothing_allocates_after_open(self):
        self.assertIn((0, 0), self.drawn("""
            define ARROW: Bytes [0x80, 0xC0]
            noalloc function paint() returns bool: {
                display.clear(): display.line(0, 9, 9, 3): display.circle(20, 20, 5)
                display.box(1, 1, 5, 5): display.bitmap(0, 0, 2, ARROW): display.text(9, 9, "Hi")
                display.show()
                display.failure().is_none() && display.try_show().is_ok() && display.is_lit(0, 0)
            }
            assert_eq(paint(), true)
        """))


class Screens(PartsTest):
    def test_a_screen_that_cannot_be_saved(self):
        self.assert_status(self.run_source("", "--screen", "s.png"), 2, "--stimulus")
        self.assert_status(self.run_parts("", PLUGGED, "--screen", "no/s.png", status=2), 2, "no/")
        path = self.folder / "s.png"
        outcome = self.run_parts("", PLUGGED + " absent", "--screen", path, status=1)
        self.assertIn("no display", outcome.stderr)

    def test_a_terminal_shows_the_display_while_the_script_runs(self):
        script = self.write("s.scaly", DISPLAY + """
            display.fill_box(0, 0, 3, 4): display.show(): sleep_ms(150)
            display.clear(): display.show(): println("over")""")
        for rows, columns, drawing in ((50, 140, "███ "), (24, 80, "⣿⡇⠀")):
            shown = in_terminal(rows, columns, "run", script, "--stimulus",
                                self.write("s.txt", PLUGGED))
            before, _, after = shown.partition("over")
            self.assertIn(drawing, before)
            self.assertNotIn(drawing, after)
            self.assertTrue(after.endswith("\x1b[r\x1b8"), "the whole terminal scrolls again")

    def test_a_terminal_keeps_pace_without_a_sleep_for_each_bit(self):
        script = self.write("s.scaly", DISPLAY + "\nfor _ in 4: display.show()")
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        start = time.monotonic()
        with subprocess.Popen([SANITIZED, "run", script, "--stimulus",
                               self.write("s.txt", PLUGGED)], stdout=theirs) as process:
            os.close(theirs)
            read_to_end(ours)
            _, status, usage = os.wait4(process.pid, 0)
        self.assertEqual(status, 0)
        self.assertGreater(time.monotonic() - start, 0.1)
        self.assertLess(usage.ru_nvcsw, 1000)


class WeatherStation(PartsTest):
    def test_it_fits_a_blue_pill_and_shows_there_what_it_does_here(self):
        self.assert_status(casita("build", WEATHER[0], "--board", "bluepill-f103", "-o",
                                  self.folder / "weather.bin"), 0)
        screens = []
        for target in ("--board", "--emulate"):
            path = self.folder / "screen.png"
            outcome = casita("run", *WEATHER, target, "bluepill-f103", "--until", "11s", "--screen",
                             path)
            self.assert_prints(outcome,
                               "the part stopped answering: it was unplugged or lost power\n")
            screens.append(read_png(path)[1])
        self.assertEqual(screens[0], screens[1])
        self.assertEqual(screens[0] & area(0, 40, 128, 24),
                         {(123, 45), (124, 45), (125, 47), (126, 47), (127, 51)})
