"""The STM32's own routines for doubles give the same bits as this computer (doubles.c)."""

import subprocess
import unittest

from tests.bench.measure import run_bare_metal
from tests.support import BUILD

FOLDER = BUILD / "tests" / "boards"


class Doubles(unittest.TestCase):
    def test_they_agree_with_this_computer(self):
        wanted = subprocess.run([FOLDER / "doubles"], capture_output=True, text=True, check=True)
        found = run_bare_metal(FOLDER / "doubles.elf", "stm32vldiscovery")
        self.assertEqual(int(found), int(wanted.stdout))
