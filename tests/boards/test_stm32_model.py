"""The register models catch a firmware's mistakes. Each test makes one by keeping some bits from
ever reaching a register."""

import subprocess

from tests.boards.stm32_model import BOARDS, F1, F4, model_command, write_flash
from tests.support import BUILD, RELEASE, CasitaTest

EVERYTHING = '''
import "adc"
import "i2c"
import "pwm"
import "settings"
import "spi"
import "time"
import "uart"
import "watchdog"
4 alloc = buffer
1000 watchdog_start
1 "key" settings_set drop
Pin::A0.adc.millivolts drop
1000 Pin::PWM0.pwm drop
100_000 Pin::SDA Pin::SCL I2c::open = bus
3 buffer 0x48 bus.read drop
SpiMode::Mode0 1_000_000 Pin::MISO Pin::MOSI Pin::SCK Spi::open = spi
1 spi.exchange drop
9600 Pin::RX Pin::TX Uart::open = port
"x" port.write_str drop
now_us = start
25 sleep_ms
f"slept {now_us start - 1000 /}" println
'''

MISTAKES = {
    F1: [("40021018:4000", "USART1 was used without its clock"),
         ("40021018:4", "GPIOA was used without its clock"),
         ("4002101C:200000", "I2C1 was used without its clock"),
         ("40022000:7", "flash has 0 wait states, and needs 2 at 72 MHz"),
         ("40021004:700", "APB1 runs too fast"),
         ("40021004:C000", "ADC1's clock is too fast"),
         ("40022004:FFFFFFFF", "wrong key"),
         ("40022010:1", "without PG"),
         ("40010804:80", "USART1 was used without its TX pin set up"),
         ("40010C00:4000000", "I2C1 was used without its SCL pin set up"),
         ("40010800:800000", "SPI1 was used without its SCK pin set up"),
         ("40013808:40", "the console runs at"),
         ("40012408:4", "calibration"),
         ("40003000:5555", "IWDG was set without being unlocked")],
    F4: [("40023840:20000", "USART2 was used without its clock"),
         ("40023830:1", "GPIOA was used without its clock"),
         ("40023844:100", "ADC1 was used without its clock"),
         ("40023844:1", "TIM1 was used without its clock"),
         ("40023C00:7", "flash has 0 wait states, and needs 2 at 84 MHz"),
         ("40023804:F000000", "the PLL's factors are out of range"),
         ("40023C04:FFFFFFFF", "wrong key"),
         ("40023C10:200", "PSIZE"),
         ("40020020:F00", "USART2 was used without its TX pin set up"),
         ("40020000:3", "ADC1 was used without channel 0's pin set up"),
         ("40020404:200", "I2C1 was used without its SDA pin set up"),
         ("40005404:3F", "I2C1's timing does not suit its clock"),
         ("40005400:400", "I2C1 read on after its NACK")],
    "blackpill-f411": [("40007000:4000", "voltage is too low for 100 MHz")],
}


class ModelTest(CasitaTest):
    def image_of(self, board: str) -> bytes:
        self.assert_status(self.run_source(EVERYTHING, "--board", board, "--strip", "-o", "all.bin",
                                           command="build", program=RELEASE), 0)
        return (self.folder / "all.bin").read_bytes()

    def boot(self, board: str, image: bytes, *options: str) -> subprocess.CompletedProcess:
        flash = write_flash(board, self.folder / "flash", image)
        command = model_command(board, flash, "--symbols", BUILD / board / "firmware.elf",
                                "--stimulus", self.write("stimulus", "0 i2c 72 256 1 2 3\n"),
                                "--until", 2_000_000, *options)
        return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              timeout=60, check=False)


class Mistakes(ModelTest):
    def test_each_is_named(self):
        for board, mistakes in MISTAKES.items():
            image = self.image_of(board)
            for bits, complaint in mistakes:
                with self.subTest(board=board, bits=bits):
                    run = self.boot(board, image, "--drop", bits)
                    self.assertIn(complaint, run.stderr)
                    self.assertEqual(run.returncode, 1)


class Clocks(ModelTest):
    def test_every_board_works_with_or_without_its_crystal_and_pll(self):
        for board in BOARDS:
            image = self.image_of(board)
            for options in ([], ["--without", "crystal"], ["--without", "pll"]):
                with self.subTest(board=board, options=options):
                    run = self.boot(board, image, *options)
                    self.assertEqual((run.returncode, run.stderr), (0, ""))
                    self.assertIn("slept 25\n", run.stdout)
