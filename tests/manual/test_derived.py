"""The reports, figures and picture that the manual shows are those of today's product."""

import unittest

from tests.manual import derived
from tests.manual.pages import BLOCK, DOCS, PAGES, README
from tests.support import ROOT

REMEDY = "if the change is meant, run `make refresh-docs`"


class Derived(unittest.TestCase):
    maxDiff = 4000

    def test_the_reports_and_the_comparison(self):
        for page in PAGES:
            self.assertEqual(page.read_text(), derived.current_text(page), f"{page.name}: {REMEDY}")

    def test_a_stale_report_is_renewed(self):
        page = "```casa\n6 7 * print\n```\n```console\n$ casita run sum.casa\n{}\n```\n"
        self.assertEqual(derived.with_transcripts(page.format(41)), page.format(42))

    def test_a_stale_size_of_firmware_is_renewed(self):
        current = derived.current_text(DOCS / "benchmarks.md")
        stale = current.replace(f"| {derived.built_firmware()[2]} |", "| 1 to 2 |")
        self.assertNotEqual(stale, current)
        self.assertEqual(derived.with_firmware_sizes(stale), current)

    def test_the_picture(self):
        self.assertTrue(derived.PICTURE.read_bytes() == derived.current_picture(), REMEDY)

    def test_the_picture_is_of_the_program_shown(self):
        self.assertEqual(BLOCK.search(README.read_text())[2],
                         (ROOT / "examples/room.scaly").read_text())
