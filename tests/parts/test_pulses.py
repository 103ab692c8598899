"""Trains of pulses, busy waits, encoders and infrared remote controls."""

import random
import re
import statistics

from tests.parts.bench import F4, PICO, PartsTest, sigrok
from tests.support import casita

# Computes, allocates and prints for as long as `is_busy` holds.
BUSY = """
var is_busy true
spawn(\\(): while is_busy: {
    let _ (0..4).map(\\n: f"{n}").collect()
    eprint(".")
    yield()
})
"""


def widths_ns(vcd: str, name: str) -> list[int]:
    """Of all pulses on a wire, from its first rise to its last edge."""
    tick, unit = re.search(r"\$timescale (\d+) (.)s", vcd).groups()
    code = re.search(rf"\$var wire 1 (\S+) {name} ", vcd)[1]
    time, edges = 0, []
    for line in vcd.partition("$enddefinitions")[2].split():
        if line[0] == "#":
            time = int(line[1:]) * int(tick) * {"n": 1, "u": 1000}[unit]
        elif line == "10"[len(edges) % 2] + code:
            edges.append(time)
    return [later - earlier for earlier, later in zip(edges, edges[1:])]


class Simulated(PartsTest):
    def test_a_train_is_sent_to_the_microsecond_beside_a_busy_task(self):
        chance = random.Random(1)
        widths = [5, 2, 10, 600, 13, 13, 2000] + [chance.randrange(3, 200) for _ in range(100)]
        outcome = self.run_parts(f"""; edition: 2
            import "pulse"
            {BUSY}
            let pin Pin.IO0.output()
            sleep_ms(3)
            println(pin.send_pulses(true, {widths}))
            set is_busy: false""", "", "--trace", self.vcd)
        self.assertEqual(outcome.stdout, "Ok(107)\n")
        for wanted, nanoseconds in zip(widths, widths_ns(self.vcd.read_text(), "IO0"), strict=True):
            self.assertAlmostEqual(nanoseconds, 1000 * wanted, delta=700)

    def test_a_timer_and_a_task_keep_time_beside_all_the_drivers(self):
        frame = [9000, 4500]
        for bit in range(32):
            frame += [560, 1690 if 0x5AA5FB04 >> bit & 1 else 560]
        outcome = self.run_parts(f"""; edition: 2
            import "dht"
            import "ds18b20"
            let probe Ds18b20.open(Pin.IO1)?
            let dht Dht.dht22(Pin.PWM0)
            let light Pin.IO0.output_high()
            var worst 0
            var due now_us()
            let alarm every_us(1000, \\(): {{
                set due: due + 1000
                set worst: worst.max(now_us() - due)
            }})
            let stepper spawn(\\(): while true: {{
                let next now_us() + 530
                sleep_until_us(next)
                set worst: worst.max(now_us() - next)
            }})
            let is_read dht.read().is_ok() && probe.set_resolution(9).is_ok()
            let is_sent light.send_pulses(false, {frame + [560]}).is_ok()
            sleep_ms(2)
            alarm.cancel()
            stepper.cancel()
            println(is_read && is_sent, " ", worst)""",
                                 "0 part ds18b20 IO1\n0 part dht22 PWM0", "--trace", self.vcd)
        verdict, worst = outcome.stdout.split()
        self.assertEqual(verdict, "true")
        self.assertLess(int(worst), 350)
        self.assertEqual(sigrok(self.vcd, "ir_nec:ir=IO0", "ir_nec=addr:cmd", self.downsample),
                         ["Address: 0x04", "Command: 0xA5"])

    def test_a_cancelled_train_leaves_its_pin_at_rest(self):
        outcome = self.run_parts("""; edition: 2
            import "pulse"
            let pin Pin.IO0.output()
            let task spawn(\\(): println(pin.send_pulses(true, [3000, 10, 10])))
            sleep_ms(1)
            print(pin.read(), " ")
            task.cancel()
            println(pin.read(), " ", pin.send_pulses(true, [4000]))""", "", "--trace", self.vcd)
        self.assertEqual(outcome.stdout, "true false Ok(1)\n")
        first, _, second = widths_ns(self.vcd.read_text(), "IO0")
        self.assertLess(first, 1_500_000)
        self.assertAlmostEqual(second, 4_000_000, delta=1000)

    def test_a_busy_wait_ends_on_time(self):
        """An interrupt between a wait and a write adds its time, so the median of five counts."""
        waits = [0, 6, 37, 990, 2500]
        pulses = "".join(f"pin.high(): {f'busy_wait_us({wait}): ' if wait else ''}pin.low()\n"
                         for wait in waits)
        self.run_parts('; edition: 2\nimport "gpio"\nimport "time"\nlet pin Pin.IO0.output()\n'
                       + pulses * 5, "", "--trace", self.vcd)
        highs = widths_ns(self.vcd.read_text(), "IO0")[::2]
        write, *widths = (statistics.median(highs[index::len(waits)]) for index in range(5))
        for width, wanted in zip(widths, waits[1:]):
            self.assertAlmostEqual(width - write, 1000 * wanted, delta=1000 + wanted // 5)

    def test_a_short_sleep_makes_a_1_wire_slot(self):
        self.run_parts("""; edition: 2
            import "gpio"
            import "time"
            let dq Pin.IO0.open_drain()
            for i in 8: { dq.low(): sleep_us(6): dq.high(): sleep_us(64) }""",
                       "", "--trace", self.vcd)
        lows = widths_ns(self.vcd.read_text(), "IO0")[1::2]
        self.assertTrue(len(lows) == 8 and all(6000 <= low < 15000 for low in lows), lows)

    def test_pulses_are_measured_beside_a_busy_task_and_a_display(self):
        chance = random.Random(2)
        widths = [10, 10, 1000] + [chance.randrange(10, 300) for _ in range(60)]
        edges = [62000, 62580] + [64000 + sum(widths[:count]) for count in range(len(widths) + 1)]
        stimulus = "0 part ssd1306 3c\n0 pin IO0 1\n60ms pin IO0 0\n" + "".join(
            f"{time}us pin IO0 {1 - index % 2}\n" for index, time in enumerate(edges))
        outcome = self.run_parts(f"""; edition: 2
            import "pulse"
            import "ssd1306"
            let pin Pin.IO0.input()
            let widths array.filled(70, 0)
            let display Ssd1306.open(I2c.open(Pin.SCL, Pin.SDA, 400_000))?
            assert_eq(pin.wait_for(Edge.Falling, 100), true)
            {BUSY}
            spawn(\\(): display.show())
            let first pin.pulse_us(true, 30_000).unwrap()
            let count pin.capture_pulses(true, widths, 30_000, 2000)?
            assert_eq(pin.pulse_us(true, 1000).is_some(), false)
            set is_busy: false
            println(first, " ", widths[0..count])""", stimulus)
        found = [int(word) for word in re.findall(r"\d+", outcome.stdout)]
        for width, wanted in zip(found, [580] + widths, strict=True):
            self.assertAlmostEqual(width, wanted, delta=0 if "--board" in self.target else 1)

    def test_a_pulse_that_is_too_short_to_measure_is_an_error(self):
        outcome = self.run_parts("""; edition: 2
            import "pulse"
            println(Pin.IO0.input().capture_pulses(true, array.filled(4, 0), 9000, 900))""", """
            0 pin IO0 0
            3000us pin IO0 1
            3100us pin IO0 0
            3101us pin IO0 1
            3200us pin IO0 0""")
        self.assertIn("too short", outcome.stdout)

    def test_an_encoder_loses_no_count_while_the_script_computes(self):
        outcome = self.run_parts("""; edition: 2
            import "encoder"
            let knob Encoder.open(Pin.IO0, Pin.IO1)
            while now_ms() < 1: {}
            let start now_ms()
            while now_ms() < start + 25: {}
            print(knob.position(), " ")
            sleep_ms(30)
            print(knob.position(), " ")
            knob.set_position(10)
            sleep_ms(30)
            println(knob.position())""", """
            0 part encoder IO0 IO1
            3ms part encoder IO0 IO1 position=401 step_us=40
            35ms part encoder IO0 IO1 position=-6
            70ms part encoder IO0 IO1 position=-3""")
        self.assertEqual(outcome.stdout, "401 -6 13\n")

    def test_keys_arrive_with_their_repeats_and_a_damaged_one_does_not(self):
        outcome = self.run_parts("""; edition: 2
            import "ir"
            let remote Nec.open(Pin.IO0)
            for _ in 3: println(remote.receive())
            println(remote.receive_within_ms(100), " ", remote.dropped)""", """
            0 part ir IO0
            5ms part ir IO0 address=4 command=0xA5 repeats=1
            200ms part ir IO0 command=9 corrupt=1
            400ms part ir IO0 address=0x1234 command=7 corrupt=0 repeats=0""", "--trace", self.vcd)
        self.assertEqual(outcome.stdout.splitlines(), [
            "NecKey(4, 165, false)", "NecKey(4, 165, true)", "NecKey(4660, 7, false)", "None 1"])
        found = sigrok(self.vcd, "ir_nec:ir=IO0", "ir_nec=addr:cmd:repeat-code", self.downsample)
        self.assertEqual(found[:3], ["Address: 0x04", "Command: 0xA5", "Repeat code"])


class OnPico(Simulated):
    target = PICO

    def test_a_train_beside_a_capture_gives_true_widths_or_an_error(self):
        outcome = self.run_parts("""; edition: 2
            import "pulse"
            let input Pin.IO1.input()
            let out Pin.IO0.output()
            for sent in [[100, 30, 300, 40, 50], [100, 10, 10, 20, 50]]: {
                let widths array.filled(5, 0)
                spawn(\\(): { let _ out.send_pulses(true, sent) })
                let count input.capture_pulses(true, widths, 5000, 1000)
                println(count.is_ok(), " ", (0..5).all(\\i: abs(widths[i] - sent[i]) <= 1))
                sleep_ms(2)
            }""", "0 part jumper IO1 IO0")
        self.assertEqual(outcome.stdout, "true true\nfalse false\n")

    def test_a_write_to_flash_gives_errors_and_no_wrong_widths(self):
        outcome = self.run_parts("""; edition: 2
            import "pulse"
            import "settings"
            let out Pin.IO1.output()
            let widths array.filled(200, 20)
            let sender spawn(\\(): println(out.send_pulses(true, array.filled(201, 100))))
            spawn(\\(): { sleep_ms(12): let _ settings_set_str("key", "a value of some length") })
            println(Pin.IO0.input().capture_pulses(true, widths, 50_000, 50_000))
            sender.join()
            println(out.read())""", "0 pin IO0 0\n" + "".join(
            f"{9000 + 100 * index}us pin IO0 {1 - index % 2}\n" for index in range(100)))
        self.assertRegex(outcome.stdout, r"^(Error.*held up.*\n){2}false\n$")


class OnF4(OnPico):
    target = F4


class OverUsb(PartsTest):
    target = (*F4, "--usb")
    test_sending = Simulated.test_a_train_is_sent_to_the_microsecond_beside_a_busy_task
    test_measuring = Simulated.test_pulses_are_measured_beside_a_busy_task_and_a_display


class Limits(PartsTest):
    def test_a_board_that_cannot_serve_a_driver_names_those_that_can(self):
        for module, board in [("neopixel", "stm32vldiscovery"), ("ds18b20", "microbit"),
                              ("servo", "microbit")]:
            script = self.write("script.casa", f'import "{module}"')
            self.assert_status(casita("check", script, "--board", board), 1,
                               f"{board} has no `{module}`", "nucleo-f401re", "pico")

    def test_a_train_cannot_hold_the_board_for_long(self):
        outcome = self.run_parts("""import "pulse"
            [400000, 100001] true Pin::IO0.output.send_pulses drop""", "", status=3)
        self.assertIn("500 ms", outcome.stderr)

    def test_a_capture_that_overflows_the_queue_is_an_error(self):
        outcome = self.run_parts("""; edition: 2
            import "pulse"
            let widths array.filled(1000, 0)
            spawn(\\(): while now_ms() < 20: {})
            println(Pin.IO0.input().capture_pulses(false, widths, 5000, 50_000))""", """
            0 part encoder IO0 IO1
            1ms part encoder IO0 IO1 position=1000 step_us=50""")
        self.assertIn("held up", outcome.stdout)

    def test_a_cancelled_measurement_frees_its_pin(self):
        outcome = self.run_parts("""; edition: 2
            import "pulse"
            let pin Pin.IO0.input()
            let task spawn(\\(): println(pin.pulse_us(true, 1_000_000)))
            sleep_ms(1)
            task.cancel()
            println(pin.pulse_us(true, 9000))""", "0 pin IO0 0\n2ms pin IO0 1\n3ms pin IO0 0")
        self.assertEqual(outcome.stdout, "Some(1000)\n")

    def test_an_encoder_whose_pin_was_taken_away_is_a_fault(self):
        outcome = self.run_parts("""; edition: 2
            import "encoder"
            let knob Encoder.open(Pin.IO0, Pin.IO1)
            Pin.IO1.release()
            knob.position()""", "", status=3)
        self.assertIn("GP3 is not counting", outcome.stderr)

    def test_the_hot_paths_allocate_nothing(self):
        self.run_parts("""; edition: 2
            import "dht"
            import "ds18b20"
            import "encoder"
            import "ir"
            import "neopixel"
            noalloc function use(strip: NeoPixel, knob: Encoder, remote: Nec, dht: Dht,
                                 probe: Ds18b20): {
                strip.fill(remote.receive().command + knob.position())
                if dht.read() is Ok(reading): strip.set_brightness(int(reading.celsius))
                if probe.read() is Ok(celsius): strip.set(0, int(celsius))
                strip.show()
            }
            if now_ms() > 1000:
                use(NeoPixel.open(Pin.GP2, 1), Encoder.open(Pin.GP3, Pin.GP4), Nec.open(Pin.GP5),
                    Dht.dht22(Pin.GP6), Ds18b20.open(Pin.GP7)?)""", "")
