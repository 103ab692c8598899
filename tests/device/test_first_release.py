"""What release 1.0.0 stored and built must go on working, and its boards be told apart."""

from tests.device import formats
from tests.device.board_test import BoardTest
from tests.device.serial_lines import PretendBoard
from tests.formats.releases import FORMATS, SampleTest, rows
from tests.support import RELEASE, CasitaTest, casita
from tests.support.emulator import Emulator

SAMPLES = FORMATS / "release-1.0.0"


class Upgraded:
    """The sample holds a script that counts its boots in the settings, and has seen one."""

    def start_with_sample(self):
        self.start(self.board)
        self.emulator.close()
        with self.flash_file.open("r+b") as flash:
            for offset, data in rows(SAMPLES / f"flash-{self.board}.txt"):
                flash.seek(int(offset, 16))
                flash.write(bytes.fromhex(data))
        self.start(self.board)

    def test_the_script_and_its_settings_outlast_an_upgrade_and_a_migration(self):
        self.start_with_sample()
        terminal = self.terminal()
        terminal.expect("boot 2 in the kitchen")
        self.assertRegex(self.command("info"),
                         "script: counter.casa.*\nstate: running\nprevious: first.casa")
        self.command("pull")
        self.assertIn('"ada" ages.set', (self.folder / "counter.casa").read_text())

        question = b'"ada" ages.get.unwrap print\n'
        self.assert_status(self.attempt("console", stdin=question), 4, "flash --migrate")
        self.assertIn("compiled afresh", self.command("flash", "--migrate"))
        terminal.expect("boot 3 in the kitchen")
        answer = self.attempt("console", stdin=question)
        self.assert_status(answer, 0)
        self.assertIn("41", answer.stdout)
        self.assertIn("already", self.command("flash", "--migrate"))


class Stm32f1(Upgraded, BoardTest):
    board = "bluepill-f103"


class Stm32f4(Upgraded, BoardTest):
    board = "nucleo-f401re"


class Rp2040(Upgraded, BoardTest):
    board = "pico"


class Nrf51(Upgraded, BoardTest):
    board = "microbit"


class Images(SampleTest):
    def check_images(self, *target, **options):
        for name, image, output in rows(SAMPLES / "images.txt"):
            with self.subTest(name):
                self.check_image(image, 0, output, *target, **options)

    def test_on_this_computer(self):
        self.check_images()

    def test_on_each_hot_loop(self):
        for board in ("netduinoplus2", "microbit", "bluepill-f103"):
            with Emulator(board) as emulator:
                self.check_images("--port", emulator.port, program=RELEASE)

    def test_those_that_use_every_bus(self):
        self.check_device(SAMPLES / "buses", ("bluepill-f103", "nucleo-f401re", "pico"), "1s")


class OldFirmware(CasitaTest):
    INVALID_IMAGE = 19

    def setUp(self):
        super().setUp()
        self.board = PretendBoard()
        self.addCleanup(self.board.close)

    def test_it_is_named_with_the_way_to_upgrade_it(self):
        self.assert_status(casita("info", "--port", self.board.port), 0, "firmware 1.0.0",
                           "casita firmware --board pico")

    def test_its_refusal_of_a_new_instruction_is_explained(self):
        self.board.refusals[formats.FINISH] = formats.words(self.INVALID_IMAGE) + bytes(16)
        self.assert_status(self.run_source("1 print", "--port", self.board.port), 1,
                           "older firmware lacks")

    def test_the_current_one_gets_no_note(self):
        self.assertEqual(self.run_source("1 print", "--emulate", "netduinoplus2").stderr, "")
