"""What someone from Arduino or MicroPython is told on writing a first device."""

from tests.support import CasitaTest, casita

SCALY = ('; edition: 2\nimport "bme280"\nimport "servo"\n'
         'let bus I2c.open(Pin.SCL, Pin.SDA, 400_000)\n')
CASA = 'import "bme280" import "servo" 400_000 Pin::SDA Pin::SCL I2c::open = bus\n'

# Each mistake with words of its hint.
SCALY_MISTAKES = {
    'import "machine"': " ssd1306 ",
    "servo.open(1)": '`import "servo" as servo`',
    "digitalWrite(13, true)": "`led.high()`",
    "println(millis())": "`now_ms()`",
    "Pin.LED.output().on()": "it has write, high, low, toggle, read\n",
    "Bme280.open(bus, 0x76).read()": "the `Bme280` inside has it",
    "Bme280.open(bus, 0x76)?.read()?.temperature": "it has celsius, pascals, humidity\n",
    "Servo.open(15)": "`Pin.LED`",
    "Servo(Pin.PWM0)": "`function Servo.open(pin: Pin) returns Servo`",
    "I2c.open(Pin.SCL, Pin.SDA)": "hertz: int",
    "Servo.open(pin=Pin.PWM0)": "`pin: 1`",
    "function blink(n: int): {}\nspawn(blink)": "from a lambda",
    "if Pin.IO0.input(): {}": "`.read()`",
    "function f(): {}\nPin.IO0.input().on_edge(Edge.Both, f)": "`\\_: blink()`",
    "Pin.IO0.input().on_edge(Edge.Both, \\(): {})": "`\\_: blink()`",
    "println([1, 2].contains(1))": "`.iter().any(",
    "var n 0\nset n 1": "`set count: 1`",
    "let n 0\nset n: 1": "with `var`",
    "let n 3\nprintln(0 < n < 5)": "do not chain",
}
CASA_MISTAKES = {
    "500 delay": "`500 sleep_ms`",
    "sleep_ms 500": "arguments come before",
    "Pin.LED": "`Pin::LED`",
    "15 Servo::open": "`Pin::LED`",
    "0x76 bus Bme280::open.read": "`.or_fail`",
    "fn blink { } blink spawn": "`&name`",
    "True": "`true`",
}


class Habits(CasitaTest):
    def test_mistakes_get_a_hint(self):
        for name, start, mistakes in (("main.scaly", SCALY, SCALY_MISTAKES),
                                      ("main.casa", CASA, CASA_MISTAKES)):
            for source, words in mistakes.items():
                with self.subTest(source):
                    outcome = self.run_source(start + source, command="check", name=name)
                    self.assert_status(outcome, 1, "Found 1 error")
                    self.assertIn(words, outcome.stderr.partition("\nhint: ")[2])

    def test_a_script_whose_functions_never_run_gets_a_warning(self):
        functions = "function setup(): println(1)\nfunction loop(): println(2)\n"
        self.assert_status(self.run_source(functions, name="main.scaly"), 0,
                           "warning[NEVER_CALLED]: nothing calls `loop`")
        for sound in (functions + "loop()\n", "export function loop(): println(2)\n"):
            self.assert_status(self.run_source(sound, "--strict", name="main.scaly"), 0)

    def test_casa_loses_no_error_in_silence(self):
        for source in ("0x76 bus Bme280::open ? drop", "fn f { 0x76 bus Bme280::open ? drop } f"):
            self.assert_status(self.run_source(CASA + source), 0, "UNUSED_VALUE", "`.or_fail`")
        self.assert_status(self.run_source(CASA + "0x76 bus Bme280::open.unwrap"), 3, "`.or_fail`")

    def test_a_part_that_is_not_simulated_is_explained(self):
        source = CASA + "0x76 bus Bme280::open.or_fail.read.or_fail.celsius 0.0 < print\n"
        self.assert_status(self.run_source(source), 3, "the part is absent", "--stimulus")
        tested = self.run_source(source + "fn test_nothing { }", command="test")
        self.assertIn("--stimulus", tested.stdout)
        parts = self.write("parts.txt", "0 part bme280 76 celsius=20\n")
        self.assert_prints(self.run_source(source, "--stimulus", parts), "true")
        other = self.write("other.txt", "0 part bme280 77\n")
        self.assertNotIn("--stimulus", self.run_source(source, "--stimulus", other).stderr)

    def test_slips_on_the_command_line(self):
        script = self.write("app/main.scaly", "; edition: 2\nprintln( 1 )\n")
        for path in ("app", "app/", "app/main"):
            self.assert_status(casita("run", path, cwd=self.folder), 1, "mean app/main.scaly?")
        self.assert_status(casita("flash", script, "--emulate", "pico"), 2, "casita emulate BOARD")
        parts = self.write("parts.txt", "0 part servo GP15\n")
        self.assert_status(casita("run", script, "--stimulus", parts), 2, "--board")

    def test_fmt_takes_a_folder(self):
        script = self.write("app/main.scaly", "println( 1 )\n")
        notes = self.write("app/notes.txt", "not  code")
        self.assert_status(casita("fmt", "--check", self.folder), 1)
        self.assert_prints(casita("fmt", self.folder), "")
        self.assertEqual((script.read_text(), notes.read_text()), ("println(1)\n", "not  code"))
