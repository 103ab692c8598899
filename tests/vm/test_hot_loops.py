"""The hot loops in assembly do exactly what the one in C does (hot_loops.c)."""

import unittest

from tests.bench.measure import run_bare_metal
from tests.support import BUILD


class HotLoops(unittest.TestCase):
    def assert_agree(self, board, program="hot_loops.elf"):
        result = int(run_bare_metal(BUILD / "tests" / "vm" / board / program, board))
        self.assertGreater(result, 1000, f"they differ on opcode {result}")

    def test_thumb2(self):
        self.assert_agree("netduinoplus2")

    def test_thumb2_built_small(self):
        self.assert_agree("stm32vldiscovery")

    def test_thumb2_built_tiny(self):
        self.assert_agree("stm32vldiscovery", "tiny.elf")

    def test_thumb1(self):
        self.assert_agree("microbit")
