"""Version 1 of the image format is frozen: these samples must open in every later release."""

from tests.formats.releases import FORMATS, opcodes
from tests.support import CasitaTest, casita
from tests.vm import opcode_page


class ImageFormat(CasitaTest):
    def test_the_sample_runs_with_and_without_its_sources(self):
        for name in ("image-1.cbc", "image-1-stripped.cbc"):
            for target in ((), ("--emulate", "netduinoplus2")):
                self.assert_prints(casita("run", FORMATS / name, *target),
                                   (FORMATS / "image-1.out").read_text())

    def test_no_opcode_has_changed(self):
        frozen = (FORMATS / "opcodes-1.txt").read_text().splitlines()
        self.assertEqual(opcodes()[:len(frozen)], frozen)

    def test_the_page_of_opcodes_is_up_to_date(self):
        self.assertEqual(opcode_page.PAGE.read_text(), opcode_page.page())
