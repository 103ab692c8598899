"""The x86 port's clock, streams, stimulus files and waveforms."""

import signal
import subprocess

from tests.hardware.traces import EXAMPLES, TracingTest, read_vcd
from tests.support import SANITIZED


def level_at(changes, time):
    return [level for when, level in changes if when <= time][-1]


def rises(changes):
    return [now[0] for before, now in zip(changes, changes[1:]) if before[1] + now[1] == "01"]


class Clock(TracingTest):
    def test_until_ends_a_busy_loop(self):
        outcome, trace = self.trace_source('"kept" print while true do done', "--until", "1.5s")
        self.assertEqual(outcome.stdout, "kept")
        self.assertEqual(trace.times("end"), [1_500_000])

    def test_polling_sees_the_world_on_time(self):
        outcome, _ = self.trace_source("""
            import "gpio" import "time"
            Pin::IO0.input = pin
            while pin.read ! do done now_us print
        """, stimulus="1234us pin IO0 1")
        self.assertAlmostEqual(int(outcome.stdout), 1234 + 25, delta=25)

    def test_a_window_holds_what_is_written(self):
        source = "0x12345678 0x40020014 (ptr) store32 0x40020015 (ptr) load8 print"
        self.assert_prints(self.run_source(source, "--board", "netduinoplus2"), "86")
        self.assert_status(self.run_source(source), 3)


class Streams(TracingTest):
    def start(self, *words):
        process = subprocess.Popen([SANITIZED, "run", *words], stdin=subprocess.PIPE,
                                   stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def test_a_prompt_shows_before_the_input_is_read(self):
        process = self.start(self.write("ask.casa", """
            import "std" "?" print read_line.unwrap print "!" eprint "." print
        """))
        self.assertEqual(process.stdout.read(1), b"?")
        self.assertEqual(process.communicate(b"yes\n", timeout=60)[0], b"yes!.")

    def test_an_interrupted_run_leaves_a_whole_trace(self):
        script = self.write("hold.casa", """
            import "gpio" Pin::LED.output.high "!" print while true do done
        """)
        process = self.start(script, "--trace", self.folder / "t.vcd")
        self.assertEqual(process.stdout.read(1), b"!")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(timeout=60), -signal.SIGINT)
        self.assertEqual(read_vcd(self.folder / "t.vcd"), {"LED": [(0, "0"), (1, "1")]})

    def test_a_trace_that_cannot_be_written_is_reported(self):
        self.assert_status(self.run_source("", "--trace", "no/such.vcd"), 2, "no/such.vcd")
        self.assert_status(self.run_source("", "--trace", "/dev/full"), 1, "trace")


class StimulusFiles(TracingTest):
    def test_a_wrong_line_is_named(self):
        for line, message in (
                ("5 pin LED 1", "`5` is not a time"), ("0.5us pin LED 1", "is not a time"),
                ("99999999999999999999s pin LED 1", "is not a time"),
                ("0 pin LDE 1", "did you mean `LED`"), ("0 pin LED 2", "0, 1 or z, not `2`"),
                ("0 pin LED", "at the end of the line"), ("0 pin LED 1 0", "the end of the line"),
                ("0 adc LED 1", "GP25 is no analogue input"), ("0 adc A0 4096", "0 to 4095"),
                ("0 i2c 80", "7-bit address"), ("0 spi 100", "a byte in hex"), ("0 uart", "bytes"),
                ('0 uart "open', "closing quote"), ('0 uart "\\q"', "unknown escape"),
                ("0 gpio LED 1", "pin, adc, i2c, spi or uart")):
            self.write("s.txt", "# first\n" + line)
            outcome = self.run_source("", "--board", "pico", "--stimulus", "s.txt")
            self.assert_status(outcome, 2, "s.txt:2: ", message)
        self.assert_status(self.run_source("", "--stimulus", "none.txt"), 2, "none.txt")

    def test_a_file_as_people_save_it(self):
        outcome, _ = self.trace_source("""
            import "uart",
            { = byte:int f"{byte} " print } 9600 Pin::RX Pin::TX Uart::open.on_byte
        """, stimulus='\ufeff0.02s\tuart 0xFF # last\r\n\r\n10ms uart "#\\n"\r\n+0 uart 7')
        self.assertEqual(outcome.stdout, "35 10 7 255 ")

    def test_a_file_in_utf_16_or_with_bare_carriage_returns(self):
        source = 'import "adc" Pin::A0.adc.read print'
        for saved in ("# level\r\n0 adc A0 7\r\n".encode("utf-16"), b"# level\r0 adc A0 7\r"):
            (self.folder / "s.txt").write_bytes(saved)
            self.assert_prints(self.run_source(source, "--stimulus", "s.txt"), "7")


class Waveforms(TracingTest):
    def wires(self, source, stimulus=""):
        self.write("s.txt", stimulus)
        self.assert_status(self.run_source(source, "--stimulus", "s.txt", "--trace", "t.vcd"), 0)
        return read_vcd(self.folder / "t.vcd")

    def test_pwm(self):
        wires = self.wires("""
            import "pwm" import "time"
            50 Pin::PWM0.pwm = servo
            1500 servo.set_pulse_us 30 sleep_ms PWM_MAX 2 * servo.set_duty 60 sleep_ms
        """)
        self.assertEqual(wires["PWM0"], [(0, "1"), (1500, "0"), (20000, "1"), (21500, "0"),
                                         (40000, "1"), (90000, "z")])

    def test_i2c(self):
        wires = self.wires("""
            import "i2c"
            1 1 alloc 0x05 0x48 100_000 Pin::SDA Pin::SCL I2c::open.read_register drop
        """, "0 i2c 48 c3")
        bits = "".join(level_at(wires["SDA"], time) for time in rises(wires["SCL"]))
        self.assertEqual(bits, "10010000 0 00000101 0 1 10010001 0 11000011 1 0".replace(" ", ""))

    def test_spi(self):
        for mode in ("Mode0", "Mode3"):
            wires = self.wires(f"""
                import "spi"
                0xA1 SpiMode::{mode} 100_000 Pin::MISO Pin::MOSI Pin::SCK Spi::open.exchange drop
            """, "0 spi 3c")
            for name, bits in (("MOSI", "10100001"), ("MISO", "00111100")):
                sampled = [level_at(wires[name], time) for time in rises(wires["SCK"])]
                self.assertEqual("".join(sampled), bits)

    def test_uart(self):
        wires = self.wires("""
            import "uart" import "time"
            "C" Parity::Even 1000 Pin::RX Pin::TX Uart::open_with_parity.write_str drop 5 sleep_ms
        """, "1ms uart 41")
        for name, start, bits in (("TX", 500, "01100001011"), ("RX", 1500, "01000001001")):
            sampled = [level_at(wires[name], start + 1000 * bit) for bit in range(11)]
            self.assertEqual("".join(sampled), bits)

    def test_inputs_are_drawn(self):
        wires = self.wires((EXAMPLES / "button.casa").read_text(), "5ms pin IO0 0\n9ms pin IO0 z")
        self.assertEqual(wires["IO0"], [(0, "z"), (1, "1"), (5000, "0"), (9000, "1")])
