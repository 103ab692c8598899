"""The STM32 drivers in the release firmware, against the register models and under QEMU."""

import time
from statistics import median

from tests.boards.stm32_model import F1, F4, Model, write_fresh_flash
from tests.support import BUILD, RELEASE, CasitaTest, Outcome, casita
from tests.support.emulator import Emulator

I2C = '''import "i2c"
import "time"
8 alloc = buffer
fn show result:Result[int BusError] {
    result match
        Result::Ok(count) => { f"ok {buffer load8}" println }
        Result::Error(error) => { f"{error}" println }
    end
}
'''


class Drivers:
    board: str

    def simulate(self, source: str, stimulus: str = "", until: str = "5s") -> Outcome:
        """Leaves the trace in `self.trace`, as a time and the rest of each line."""
        outcome = self.run_source(source, "--emulate", self.board, "--until", until, "--stimulus",
                                  self.write("stimulus", stimulus), "--trace", "trace.txt",
                                  program=RELEASE)
        self.assertNotEqual(outcome.status, 1, outcome.stderr)
        lines = (self.folder / "trace.txt").read_text().splitlines()
        self.trace = [(int(line.split()[0]), line.split(" ", 1)[1]) for line in lines]
        return outcome

    def traced(self, kind: str) -> list[str]:
        return [rest.split(" ", 1)[1] for _, rest in self.trace if rest.startswith(kind)]

    def test_i2c_reads_of_every_length_end_properly(self):
        outcome = self.simulate(I2C + '''
            for hertz in [100_000, 400_000].iter do
                hertz Pin::SDA Pin::SCL I2c::open = bus
                for count in 5.times do count 1 + buffer 7 0x48 bus.read_register show done
            done
            1 buffer 0x49 bus.write show
            9 3 0x48 bus.write_register drop''', "0 i2c 48 at 07 11 22 33 44 55")
        self.assert_status(outcome, 0)
        self.assertEqual(outcome.stdout.splitlines()[:10], ["ok 17"] * 10)
        reads = ["48 read " + " ".join(["11", "22", "33", "44", "55"][:n + 1]) for n in range(5)]
        expected = [line for read in reads for line in ("48 write 07", read)] * 2
        self.assertEqual(self.traced("i2c"), expected + ["49 nack", "48 write 03 09"])

    def test_a_line_that_sticks_is_an_error_and_the_bus_recovers(self):
        outcome = self.simulate(I2C + '''
            10_000 Pin::SDA Pin::SCL I2c::open = bus
            now_ms = start
            for round in 3.times do
                start round 100 * + sleep_until_ms
                8 buffer 0x48 bus.read show
            done''', "0 i2c 48 at 00 2a\n4ms i2c stuck\n150ms i2c free")
        self.assert_prints(outcome, "timeout\ntimeout\nok 42\n")

    def test_spi(self):
        outcome = self.simulate('''import "spi"
            for mode in [SpiMode::Mode0, SpiMode::Mode3].iter do
                mode 1_000_000 Pin::MISO Pin::MOSI Pin::SCK Spi::open = spi
                0x9F spi.exchange.unwrap.to_str println
            done''', "0 spi ef")
        self.assert_prints(outcome, "239\n255\n")
        self.assertEqual(self.traced("spi"), ["9f ef", "9f ff"])

    def test_edges(self):
        outcome = self.simulate('''import "gpio"
            fn both level:bool { f"IO0 {level}" println }
            fn rising level:bool { f"IO1 {level}" println }
            &both Edge::Both Pin::IO0.input_pull_up.on_edge
            &rising Edge::Rising Pin::IO1.input_pull_down.on_edge''',
                                "10ms pin IO0 0\n20ms pin IO1 1\n30ms pin IO1 0\n40ms pin IO0 z",
                                until="100ms")
        self.assert_prints(outcome, "IO0 false\nIO1 true\nIO0 true\n")

    def test_a_flood_of_edges_starves_neither_the_script_nor_its_output(self):
        flood = "".join(f"{1000 + at}us pin IO0 {at % 2}\n" for at in range(20_000))
        outcome = self.simulate('''import "gpio" import "time"
            fn ignore level:bool { }
            Pin::IO1.output = pin
            &ignore Edge::Both Pin::IO0.input.on_edge
            now_ms = start
            for round in 3.times do
                while start round 4 * + 3 + now_ms < do done
                round print
                while start round 4 * + 4 + now_ms < do done
                pin.toggle
            done
            0 exit''', flood, until="100ms")
        self.assert_prints(outcome, "012")
        self.assertLess([at for at, rest in self.trace if rest.startswith("pin")][3], 20_000)

    def test_pins_that_jtag_holds_from_reset(self):
        self.assert_status(self.simulate('import "gpio" Pin::PB3.output_high drop'), 0)
        self.assertEqual(self.traced("pin")[0], "PB3 1")

    def test_pwm_reaches_both_ends_at_slow_and_fast_rates(self):
        outcome = self.simulate('''import "pwm"
            for hertz in [1, 50, 100_000].iter do
                hertz Pin::PWM0.pwm = lamp
                PWM_MAX 4 / lamp.set_duty
                PWM_MAX lamp.set_duty
            done''')
        self.assert_status(outcome, 0)
        seen = {tuple(map(int, line.split()[1:])) for line in self.traced("pwm")}
        for hertz in (1, 50, 100_000):
            self.assertLessEqual({(hertz, 0), (hertz, 65535)}, seen)
            self.assertTrue(any(rate == hertz and abs(duty - 16383) < 50 for rate, duty in seen))

    def test_a_fault_returns_pins_to_their_reset_state(self):
        outcome = self.simulate('''import "gpio" import "pwm" import "time"
            Pin::IO1.output_high drop
            1000 Pin::PWM0.pwm drop
            1 now_us now_us - 1000 / / print''')
        self.assert_status(outcome, 3)
        last = {rest.split()[1]: rest.split()[-1] for _, rest in self.trace if rest != "end"}
        self.assertEqual(list(last.values()), ["z", "z"])

    def test_a_timer_is_on_time_and_does_not_drift(self):
        outcome = self.simulate('''import "gpio" import "time"
            Pin::IO1.output = pin
            fn tick { pin.toggle }
            &tick 1 every_ms drop''', until="1002ms")
        self.assert_status(outcome, 0)
        times = [at for at, rest in self.trace if rest.startswith("pin")][1:1001]
        self.assertEqual(len(times), 1000)
        # A reply to the host can hold up a few ticks, so each hundred is judged by its median.
        phases = [at - 1000 * index for index, at in enumerate(times)]
        medians = [median(phases[start:start + 100]) for start in range(0, 1000, 100)]
        self.assertLess(max(medians) - min(medians), 5)

    def test_time_and_the_watchdog_go_on_while_flash_is_erased(self):
        outcome = self.simulate('''import "gpio" import "settings" import "time" import "watchdog"
            Pin::IO1.output = pin
            20 watchdog_start
            now_ms = start pin.high
            for round in 300.times do
                f"{round} is long enough to fill a bank soon" "key" settings_set_str.unwrap drop
                watchdog_feed
            done
            pin.low now_ms start - print''', until="30s")
        self.assert_status(outcome, 0)
        _, began, ended = [at for at, rest in self.trace if rest.startswith("pin")][:3]
        self.assertAlmostEqual(int(outcome.stdout), (ended - began) / 1000, delta=2)
        self.assertGreater(int(outcome.stdout), 100)

    def test_the_watchdog_bites_on_time(self):
        self.simulate('import "time" import "watchdog" 700 watchdog_start 2000 sleep_ms')
        (bite,) = [at for at, rest in self.trace if rest == "watchdog"]
        self.assertAlmostEqual(bite, 700_000, delta=3000)

    def test_the_monitor_answers_while_sda_is_stuck(self):
        flash = write_fresh_flash(self.board, self.folder / "flash")
        symbols = BUILD / self.board / "firmware.elf"
        with Model(self.board, flash, "--symbols", symbols,
                   "--stimulus", self.write("stimulus", "0 i2c-stuck 1\n")) as model:
            self.assert_status(self.run_source(I2C + '''100_000 Pin::SDA Pin::SCL I2c::open = bus
                while true do 1 buffer 0x48 bus.read show done''', "--port", model.port,
                                               command="flash", program=RELEASE), 0)
            model.read_until("timeout")
            model.type("\x03")
            model.read_until("> ")
            model.type("6 7 * println\r")
            self.assertIn("6 7 *", model.read_until("42\r\n"))


class Stm32f1(Drivers, CasitaTest):
    board = F1

    def test_a_released_pwm_pin_serves_a_bus(self):
        outcome = self.simulate(I2C + '''import "gpio" import "pwm"
            1000 Pin::SCL.pwm drop Pin::SCL.release
            100_000 Pin::SDA Pin::SCL I2c::open = bus
            1 buffer 0x48 bus.read show''', "0 i2c 48 2a")
        self.assert_prints(outcome, "ok 42\n")


class Stm32f4(Drivers, CasitaTest):
    board = F4

    def test_a_released_pwm_pin_frees_its_channel(self):
        outcome = self.simulate('''import "gpio" import "pwm"
            1000 Pin::PA6.pwm drop 1000 Pin::PA7.pwm drop Pin::PA6.release
            1000 Pin::PWM0.pwm = lamp PWM_MAX lamp.set_duty''')
        self.assert_status(outcome, 0)
        self.assertIn("PWM0 1000 65535", self.traced("pwm"))


class Faults(CasitaTest):
    def test_a_bus_error_stops_the_script_alone(self):
        for board in ("netduinoplus2", F4):
            for access in ("0x40070000 (ptr) load32 print", "1 0x40070000 (ptr) store32"):
                outcome = self.run_source(access, "--emulate", board, program=RELEASE)
                self.assert_status(outcome, 3, "script.casa:1")

    def test_a_hard_fault_is_reported_and_the_board_recovers(self):
        # An NMI stands in for a fault of the firmware, and takes the same way.
        for board in ("netduinoplus2", "stm32vldiscovery", F1, F4):
            with self.subTest(board), Emulator(board) as emulator:
                target = ("--port", emulator.port)
                outcome = self.run_source("0x80000000 0xE000ED04 (ptr) store32 while true do done",
                                          *target, program=RELEASE)
                self.assertIn("hard fault", outcome.stderr)
                self.assertRegex(casita("info", *target, program=RELEASE).stdout,
                                 r"last reset: .*hard fault.*0x0800")
                self.assert_prints(self.run_source("42 print", *target, program=RELEASE), "42")


class Qemu(CasitaTest):
    def test_the_clock_does_not_run_fast_without_a_clock_controller(self):
        for board in ("netduinoplus2", "stm32vldiscovery"):
            with Emulator(board) as emulator:
                start = time.monotonic()
                outcome = self.run_source('import "time" 600 sleep_ms', "--port", emulator.port,
                                          program=RELEASE)
                self.assertGreater(time.monotonic() - start, 0.6)
                self.assert_status(outcome, 0)
