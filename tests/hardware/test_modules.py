"""What the hardware modules accept, and what they refuse."""

from tests.hardware.traces import EXAMPLES, TracingTest
from tests.support import casita

ALL = "".join(f'import "{name}" ' for name in
              "gpio time adc pwm i2c spi uart watchdog settings".split()) + ",\n"
I2C = ALL + "100_000 Pin::SDA Pin::SCL I2c::open = bus\n"


class Pins(TracingTest):
    def on(self, board, source, command="run"):
        return self.run_source(ALL + source, "--board", board, command=command)

    def test_a_board_name_is_the_same_pin_as_the_chip_name(self):
        self.assert_prints(self.on("pico", "Pin::LED Pin::GP25 == print"), "true")
        self.assert_prints(self.on("bluepill-f103", "Pin::LED (int) print"), "45")

    def test_a_pin_that_the_board_lacks_does_not_compile(self):
        self.assert_status(self.on("pico", "Pin::PA5.output drop", "check"), 1, "PA5", "pico")
        self.assert_status(self.on("bluepill-f103", "Pin::PA9.output drop", "check"), 1, "PA9")
        self.assert_status(self.run_source(ALL + "Pin::PA5.output drop"), 1, "--board")

    def test_a_module_that_the_board_lacks_does_not_compile(self):
        outcome = self.run_source('import "i2c"', "--board", "microbit", command="check")
        self.assert_status(outcome, 1, "microbit has no `i2c`")

    def test_a_constant_pin_that_cannot_serve_does_not_compile(self):
        for source, phrases in (
                ("Pin::GP2.adc drop", ["`GP2`", "ADC", "GP26 GP27 GP28"]),
                ("Pin::LED = pin fn f { pin.adc drop } f", ["`GP25` (LED)", "script.casa:2"]),
                ("1000 Pin::SCL Pin::SDA I2c::open drop", ["cannot be used for SCL"]),
                ("1000 Pin::GP2 Pin::GP5 I2c::open drop", ["`GP2`", "not on the same bus"])):
            self.assert_status(self.on("pico", source, "check"), 1, *phrases)

    def test_any_other_pin_that_cannot_serve_is_a_fault_that_names_it(self):
        for board, source, message in (
                ("pico", "for p in [Pin::GP2].iter do p.adc drop done", "GP2 cannot be used for"),
                ("bluepill-f103", "fn f p:Pin { 50 p.pwm drop } Pin::PC13 f", "PC13 cannot be"),
                ("pico", "fn f p:Pin { 1000 p Pin::GP5 I2c::open drop } Pin::GP2 f",
                 "GP2 is not on the bus of SCL"),
                ("bluepill-f103", "9 (Pin).output drop", "PA9 cannot be used for output"),
                ("pico", "128 (Pin).output drop", "no such pin"),
                ("pico", "-1 (Output).high", "no such pin")):
            self.assert_status(self.on(board, source), 3, message, "script.casa:2")

    def test_a_pin_has_one_use_at_a_time(self):
        for source, message in (
                ("Pin::PA0.adc drop Pin::PA0.output drop", "PA0 is in use for ADC"),
                ("Pin::PA0.output Pin::PA0.release .high", "PA0 is not set up for output"),
                ("Pin::PA0.output Pin::PA0.input drop .high", "PA0 is not set up for output"),
                ("50 Pin::PA0.pwm 60 Pin::PA1.pwm", "PA1 shares a busy timer"),
                ("0 Pin::PA0.pwm", "PA0 cannot make that rate"),
                ("{ drop } Edge::Both Pin::PA1.input.on_edge "
                 "{ drop } Edge::Both Pin::PB1.input.on_edge", "PB1 shares a busy edge line"),
                ("9600 Pin::PA3 Pin::PA2 Uart::open 9600 Pin::PB11 Pin::PB10 Uart::open",
                 "PA2 is in use for TX")):
            self.assert_status(self.on("bluepill-f103", source), 3, message)
        self.assert_status(self.on("bluepill-f103", """
            Pin::PA0.adc Pin::PA0.release 50 Pin::PA0.pwm 50 Pin::PA1.pwm
            Pin::PA2.output Pin::PA2.input Pin::PA2.open_drain
        """), 0)

    def test_pulls_and_levels(self):
        outcome, trace = self.trace_source(ALL + """
            Pin::IO0.input_pull_up.read print Pin::IO0.input_pull_down.read print
            1 sleep_ms Pin::IO0.input_pull_down.read print
            Pin::IO1.output_high = out out.read print false out.write out.toggle
            Pin::A0.adc.millivolts print
        """, stimulus="1ms pin IO0 1\n0 adc A0 4095")
        self.assertEqual(outcome.stdout, "truefalsetruetrue3300")
        self.assertEqual(trace.levels("IO1"), "101z")

    def test_an_image_is_refused_by_another_board(self):
        image = self.folder / "blink.cbc"
        casita("build", EXAMPLES / "blink.casa", "--board", "pico", "--strip", "-o", image)
        self.assert_status(casita("run", image, "--board", "pico", "--until", "1s"), 0)
        self.assert_status(casita("run", image, "--board", "microbit"), 1, "built for", "pico")
        self.assertLess(image.stat().st_size, 150)


class Buses(TracingTest):
    def test_every_i2c_call(self):
        outcome, trace = self.trace_source(I2C + """
            4 alloc = bytes 0x0201 bytes store16
            2 bytes 0x20 bus.write print
            2 bytes 2 + 1 bytes 0x20 bus.write_read print
            0xAB 7 0x20 bus.write_register print
            3 bytes 0x20 bus.read print
            1 bytes 0x21 bus.read print
        """, stimulus="0 i2c 20 at 01 c0 de\n0 i2c 20 55")
        self.assertEqual(outcome.stdout, "Ok(2)Ok(2)Ok(1)Ok(3)Error(no device)")
        self.assertEqual(trace.texts("i2c"), [
            "20 write 01 02", "20 write 01", "20 read c0 de", "20 write 07 ab", "20 read 55 ff ff",
            "21 nack"])

    def test_wrong_arguments_are_faults(self):
        for call, message in (("5 4 alloc 1 bus.read", "outside"), ("-1 4 alloc 1 bus.write", ""),
                              ("1 0 (ptr) 1 bus.write", "null"),
                              ("1 4 alloc 128 bus.read", "7 bits"),
                              ("0 4 alloc 1 bus.read", "1 to 2048"),
                              ("2049 2049 alloc 1 bus.read", "1 to 2048"),
                              ("9999 Pin::SDA Pin::SCL I2c::open", "cannot make that rate"),
                              ("599 Pin::RX Pin::TX Uart::open", "cannot make that rate")):
            self.assert_status(self.run_source(I2C + call), 3, message, "script.casa:3")
        self.assert_status(self.run_source(I2C + "2048 2048 alloc 127 bus.read"), 0)

    def test_a_long_write_arrives_whole(self):
        _, trace = self.trace_source(ALL + """
            600 Pin::RX Pin::TX Uart::open = port
            20 "0123456789".repeat port.write_str drop
        """)
        self.assertEqual(trace.uart(), b"0123456789" * 20)

    def test_noalloc_code_can_use_everything(self):
        outcome = self.run_source(I2C + """
            noalloc fn work -> Result[int BusError] {
                1 bytes 1 bytes 5 bus.write_read.is_ok print
                1 bytes 0 5 bus.read_register match Result::Ok => 1 Result::Error => 2 end print
                1 bytes bytes spi.transfer ? print
                1 bytes port.write.unwrap print
                if 1 1 bytes port.read Result::Error is then 3 print fi
                7 "key" settings_set.unwrap drop "key" settings_get.unwrap print
                &watchdog_feed 1 after_ms drop 2 sleep_ms
                0 Result::Ok
            }
            4 alloc = bytes
            SpiMode::Mode3 500_000 Pin::MISO Pin::MOSI Pin::SCK Spi::open = spi
            9600 Pin::RX Pin::TX Uart::open = port
            work.unwrap drop
        """, "--stats")
        self.assert_prints(outcome, "false21137")
        self.assertEqual(outcome.stats()["allocations"], 1)


class Settings(TracingTest):
    def test_values_outlast_the_script(self):
        flags = ("--settings", "kept", "--board", "stm32vldiscovery")
        self.assert_prints(self.run_source(ALL + """
            for i in 500.times do i 1 - "count" settings_set.unwrap drop done
            "a\\0b" "name" settings_set_str print "" "empty" settings_set_str drop
            1 "gone" settings_set drop "gone" settings_remove drop
            2100 "x".repeat "big" settings_set_str print
        """, *flags), "Ok(true)Error(the settings are full)")
        self.assert_prints(self.run_source(ALL + """
            "count" settings_get print "name" settings_get_str print "empty" settings_get_str print
            "gone" settings_get print "name" settings_get print "count" settings_get_str print
            settings_clear drop "count" settings_get print
        """, *flags), "Some(498)Some(a\0b)Some()NoneNoneNoneNone")

    def test_the_longest_key(self):
        source = ALL + '{} "k".repeat = key 5 key settings_set.is_ok print key settings_get print'
        self.assert_prints(self.run_source(source.format(255)), "trueSome(5)")
        self.assert_prints(self.run_source(source.format(256)), "falseNone")

    def test_another_file_is_left_alone(self):
        notes = self.write("notes", "precious")
        self.assert_status(self.run_source("", "--settings", notes), 2, "name another file")
        self.assertEqual(notes.read_text(), "precious")
