"""`make test-extensions`: the cases that take too long for test_lean.py."""

from tests.boards import extensions
from tests.boards.stm32_model import F1, F4


class Extensions(extensions.ExtensionTest):
    def test_an_f4_has_the_flash_and_ram_that_it_had(self):
        self.assert_fits("blackpill-f411", 20900, 528, level=1)
        self.assert_stack_fits("blackpill-f411")

    def test_ram_alone_may_make_firmware_lean(self):
        self.assert_fits(F4, 100, 528, level=1)

    def test_no_more_is_left_out_than_must_be(self):
        built = self.make(F1, 50, 4)
        self.assert_status(built, 0)
        self.assertEqual(built.stderr, "")
        self.assert_fits(F1, 4000, 16, level=1)
        self.assert_stack_fits(F1)

    def test_what_cannot_fit_is_an_error(self):
        for flash, options, remedy in [(4000, ["LEAN=0"], "LEAN=1"), (5550, ["LEAN=1"], "LEAN=2"),
                                       (9000, [], "smaller, or name")]:
            built = self.make(F1, flash, 4, *options)
            self.assert_status(built, 2, remedy, "BOARDS=")
            self.assertRegex(built.stderr, rf"error: {F1} lacks \d+ bytes of flash")
            self.assertFalse((self.folder / "build" / F1 / "firmware.elf").exists())
