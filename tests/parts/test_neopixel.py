"""Strips of LEDs."""

import re

from tests.hardware.traces import EXAMPLES
from tests.parts.bench import F4, PICO, PartsTest, in_terminal, sigrok
from tests.parts.test_pulses import BUSY, widths_ns


class Simulated(PartsTest):
    def frames(self, source: str, stimulus: str) -> list[str]:
        trace = self.folder / "trace.txt"
        self.run_parts(source, stimulus, "--trace", trace)
        return [line.partition("neopixel ")[2] for line in trace.read_text().splitlines()
                if "part neopixel" in line]

    def test_300_leds_decode_exactly_while_a_display_refreshes(self):
        outcome = self.run_parts(f"""; edition: 2
            import "neopixel"
            import "ssd1306"
            let display Ssd1306.open(I2c.open(Pin.SCL, Pin.SDA, 400_000))?
            let strip NeoPixel.open(Pin.IO0, 300)
            for i in 300: strip.set(i, (i * 0x9E3779) & 0xFFFFFF)
            {BUSY}
            let refresh spawn(\\(): display.show())
            sleep_ms(2)
            strip.show()
            println(refresh.is_done())
            exit(0)""", "0 part ssd1306 3c", "--trace", self.vcd)
        self.assertEqual(outcome.stdout, "false\n")
        self.assertEqual(sigrok(self.vcd, "rgb_led_ws281x:din=IO0", "rgb_led_ws281x=rgb", 5),
                         [f"#{i * 0x9E3779 & 0xFFFFFF:06x}" for i in range(300)])
        widths = widths_ns(self.vcd.read_text(), "IO0")
        self.assertTrue(all(300 <= high <= 380 or 680 <= high <= 750 for high in widths[::2]))
        periods = {high + low for high, low in zip(widths[::2], widths[1::2])}
        self.assertTrue(1220 <= min(periods) and max(periods) <= 1280, periods)

    def test_brightness_white_and_a_frame_after_a_cancelled_one(self):
        frames = self.frames("""; edition: 2
            import "neopixel"
            let strip NeoPixel.open_rgbw(Pin.PWM0, 100)
            strip.fill(0x80FF4001)
            strip.set(1, 0x01020304)
            strip.show()
            let task spawn(\\(): strip.show())
            sleep_us(1500)
            task.cancel()
            strip.set_brightness(127)
            strip.show()
            assert_eq(strip.get(0), 0x80FF4001)""", "0 part neopixel PWM0 rgbw=1 count=2")
        self.assertEqual(frames, ["shows 80ff4001 01020304"] * 2 + ["shows 407f2000 00010102"])


class OnPico(Simulated):
    target = PICO


class OnF4(Simulated):
    target = F4

    def test_spi_rests_during_a_frame_that_is_longer_than_its_deadline(self):
        frames = self.frames("""; edition: 2
            import "neopixel"
            import "spi"
            let bus Spi.open(Pin.SCK, Pin.MOSI, Pin.MISO, 400_000, SpiMode.Mode0)
            let strip NeoPixel.open(Pin.IO0, 1000)
            strip.set(0, 0x123456)
            let under_way spawn(\\(): assert_eq(bus.send(Bytes.new(600)).unwrap(), 600))
            sleep_ms(1)
            strip.show()
            under_way.join()
            let frame spawn(\\(): strip.show())
            sleep_ms(10)
            assert_eq(bus.send(Bytes.new(20)).unwrap(), 20)
            frame.join()""", "0 part neopixel IO0 count=1")
        self.assertEqual(frames[0], "shows 123456")
        self.assertEqual((self.folder / "trace.txt").read_text().count(" spi 00 "), 620)


class Limits(PartsTest):
    def test_mistakes_are_faults(self):
        for call, text in ("set(3, 0)", "index 3"), ("set(0, 0x1000000)", "0xRRGGBB"):
            outcome = self.run_parts(
                f'; edition: 2\nimport "neopixel"\nNeoPixel.open(Pin.IO0, 3).{call}', "", status=3)
            self.assertIn(text, outcome.stderr)


class LiveView(PartsTest):
    def test_a_terminal_shows_each_frame_above_the_output(self):
        script = self.write("s.scaly", """; edition: 2
            import "neopixel"
            let strip NeoPixel.open(Pin.IO0, 12)
            strip.set(0, 0xFF0000): strip.set(11, 0x000400): strip.show()
            println("first"): sleep_ms(150)
            strip.fill(0x0000FF): strip.show()""")
        shown = in_terminal(12, 10, "run", script, "--stimulus",
                            self.write("s.txt", "0 part neopixel IO0"))
        frames = [re.sub(r"\x1b\[(?:38;2;([\d;]+);40m|[\d;]*[mK])", r"\1", frame).split()
                  for frame in re.findall(r"\x1b7\x1b\[H(.*?)\x1b8", shown, re.DOTALL)]
        self.assertEqual(frames, [["255;0;0●········", "··0;39;0●"],
                                  ["0;0;255●" * 9, "0;0;255●" * 3]])
        self.assertIn("\x1b[2L\x1b[3;12r", shown, "the output moves down, and scrolls there")
        self.assertTrue(shown.endswith("\x1b[r\x1b8"), "the whole terminal scrolls again")


class Lamp(PartsTest):
    def test_it_follows_its_remote_control(self):
        trace = self.folder / "trace.txt"
        outcome = self.run_parts((EXAMPLES / "lamp.scaly").read_text(),
                                 (EXAMPLES / "stimuli/lamp.txt").read_text(), "--trace", trace)
        self.assertEqual(outcome.stdout, "unknown key 0x16\n")
        frames = [line.split()[4:] for line in trace.read_text().splitlines() if "shows" in line]
        self.assertIn(["805020"] * 16, frames)
        self.assertEqual(frames[-1], ["b0b0b0"] * 16)
