"""The parts that talk over a single wire: the DS18B20, and the DHT22 and DHT11."""

from tests.parts.bench import F4, PICO, PartsTest, sigrok
from tests.parts.test_pulses import BUSY

# The ROM of Maxim's application note 27, whose CRC is A2.
NOTE_27 = "[0x02, 0x1C, 0xB8, 0x01, 0, 0, 0]"

# The table of temperatures in the DS18B20's data sheet.
READINGS = {125: 0x07D0, 85: 0x0550, 25.0625: 0x0191, 10.125: 0x00A2, 0.5: 0x0008, 0: 0,
            -0.5: 0xFFF8, -10.125: 0xFF5E, -25.0625: 0xFE6F, -55: 0xFC90}


class Simulated(PartsTest):
    def test_two_thermometers_share_a_pin_beside_a_busy_task(self):
        outcome = self.run_parts(f"""; edition: 2
            import "ds18b20"
            {BUSY}
            let sensors Ds18b20.find_all(OneWire.open(Pin.IO0))?
            set is_busy: false
            for sensor in sensors: {{
                let _ sensor.set_resolution(9)?
                println(f"{{(sensor.rom >> 8) & 0xFFFF:X}} {{sensor.read()}}")
            }}""", """
            0 part ds18b20 IO0 serial=0x1235 celsius=-10.5
            0 part ds18b20 IO0 serial=0x1234 celsius=25""", "--trace", self.vcd)
        self.assertEqual(outcome.stdout, "1234 Ok(25.0)\n1235 Ok(-10.5)\n")
        found = sigrok(self.vcd, "onewire_link:owr=IO0,onewire_network",
                       "onewire_link=warnings,onewire_network", self.downsample)
        self.assertEqual({line.partition(":")[0] for line in found},
                         {"Reset/presence", "ROM command", "ROM", "Data"})
        self.assertEqual({line[-14:] for line in found if line.startswith("ROM:")},
                         {"00000000123428", "00000000123528"})
        self.assertIn("Data: 0x44", found)

    def test_a_dht22_gives_its_data_sheets_example_beside_a_busy_task(self):
        outcome = self.run_parts(f"""; edition: 2
            import "dht"
            {BUSY}
            let sensor Dht.dht22(Pin.IO0)
            sleep_ms(2)
            let reading sensor.read()?
            set is_busy: false
            println(reading, " ", sensor.data.to_hex())""",
                                 "0 part dht22 IO0 celsius=35.1 humidity=65.2", "--trace", self.vcd)
        self.assertEqual(outcome.stdout, "DhtReading(35.1, 65.2) 028C015FEE\n")
        self.assertEqual(sigrok(self.vcd, "am230x:sda=IO0", "am230x=humidity:temperature:checksum",
                                self.downsample),
                         ["Humidity: 65.2 %", "Temperature: 35.1 °C", "Checksum: OK"])

    def test_absent_parts_are_errors(self):
        outcome = self.run_parts("""
            import "dht"
            import "ds18b20"
            Pin::IO0 Dht::dht22 .read.unwrap_error.to_str println
            Pin::IO1 Ds18b20::open .unwrap_error.to_str println""", "")
        self.assertRegex(outcome.stdout, "absent.*\n.*absent")


class OnPico(Simulated):
    target = PICO


class OnF4(Simulated):
    target = F4


class OnBluePill(Simulated):
    target = ("--emulate", "bluepill-f103")


class Thermometers(PartsTest):
    def test_the_crc_of_the_application_note(self):
        outcome = self.run_parts(f'; edition: 2\nimport "onewire"\nOneWire.crc8({NOTE_27})', "")
        self.assertEqual(outcome.stdout, f"{0xA2}\n")

    def test_a_search_finds_all_and_each_reads_as_in_the_data_sheet(self):
        outcome = self.run_parts("""; edition: 2
            import "ds18b20"
            let bus OneWire.open(Pin.IO0)
            let sensors Ds18b20.find_all(bus)?
            println(sensors[0].fetch().unwrap_error())
            let _ Ds18b20.measure_all(bus)?
            for sensor in sensors: println(sensor.fetch()?, " ", sensor.pad.u16_le(0))""", "".join(
            f"0 part ds18b20 IO0 serial={7 ** (index + 7)} celsius={celsius}\n"
            for index, celsius in enumerate(READINGS)))
        first, *lines = outcome.stdout.splitlines()
        self.assertIn("no reading yet", first)
        self.assertCountEqual(lines, [f"{float(c)} {raw}" for c, raw in READINGS.items()])

    def test_faults_give_errors_and_reading_then_goes_on(self):
        outcome = self.run_parts("""; edition: 2
            import "ds18b20"
            let sensor Ds18b20.open(Pin.IO0)?
            for second in 1..6: {
                sleep_until_ms(1000 * second)
                println(sensor.read())
            }""", """
            0 part ds18b20 IO0 celsius=21.5 corrupt=0
            900ms part ds18b20 IO0 corrupt=1
            1900ms part ds18b20 IO0 corrupt=0
            2300ms part ds18b20 IO0 absent
            2900ms part ds18b20 IO0
            3300ms part ds18b20 IO0 absent
            3400ms part ds18b20 IO0
            4900ms pin IO0 0
            4900ms part ds18b20 IO0""")
        self.assertRegex(outcome.stdout, r"^.*checksum.*\n.*unplugged.*\n.*no reading.*\n"
                                         r"Ok\(21.5\)\n.*stuck")

    def test_one_without_a_supply_is_an_error(self):
        outcome = self.run_parts("""; edition: 2
            import "ds18b20"
            let bus OneWire.open(Pin.IO0)
            for sensor in Ds18b20.find_all(bus)?: println(sensor.read())
            println(Ds18b20.measure_all(bus))""", """
            0 part ds18b20 IO0 serial=2 parasite=1
            0 part ds18b20 IO0 serial=3""")
        self.assertRegex(outcome.stdout, r"^.*VDD.*\nOk\(20.0\)\n.*VDD")

    def test_no_moment_of_unplugging_gives_a_wrong_reading(self):
        rounds = range(1, 120)
        outcome = self.run_parts(f"""; edition: 2
            import "dht"
            import "ds18b20"
            let probe Ds18b20.open(Pin.IO0)?
            let dht Dht.dht22(Pin.IO1)
            for round in 1..{rounds.stop}: {{
                sleep_until_ms(3000 * round)
                println(dht.read())
                sleep_until_ms(3000 * round + 1000)
                println(probe.read())
            }}""", "0 part ds18b20 IO0 celsius=-3.25\n" + "".join(
            f"{3000 * n - 1}ms part dht22 IO1 celsius=-10.1 humidity=99.9\n"
            f"{3000 * n - 1}ms part ds18b20 IO0\n"
            f"{3_000_000 * n + 53 * n}us part dht22 IO1 absent\n"
            f"{3_000_000 * n + 1_773_000 + 171 * n}us part ds18b20 IO0 absent\n" for n in rounds))
        lines = set(outcome.stdout.splitlines())
        self.assertEqual({line for line in lines if line.startswith("Ok")},
                         {"Ok(DhtReading(-10.1, 99.9))", "Ok(-3.25)"})
        self.assertGreater(len(lines), 2)

    def test_a_dht_rests_between_reads_and_tells_its_faults(self):
        outcome = self.run_parts("""; edition: 2
            import "dht"
            let sensor Dht.dht11(Pin.IO0)
            let task spawn(\\(): println(sensor.read()))
            sleep_ms(5)
            task.cancel()
            for _ in 2: println(sensor.read(), " ", now_ms() / 1000)
            println(Dht.dht11(Pin.IO1).read())""", """
            0 part dht11 IO0 celsius=-2.5 humidity=40
            0 part dht22 IO1
            3s part dht11 IO0 corrupt=1""")
        self.assertRegex(outcome.stdout, r"^Ok\(DhtReading\(-2.5, 40.0\)\) 2\n.*checksum.* 4\n"
                                         r".*another kind")
