"""Every script case, on the x86 port and on emulated boards."""

import re
import unittest

from tests.support import RELEASE, SANITIZED, SANITIZER_STATUS, STRESS, sample
from tests.support.cases import CASES, RUNNING_CASES, for_each
from tests.support.emulator import Emulator

NO_LEAK_CHECK = f"exitcode={SANITIZER_STATUS}:detect_leaks=0:malloc_context_size=0"
SHORT_OF_MEMORY = re.compile("does not fit in memory|out of memory|stack overflow")


@for_each(CASES)
class Sanitized(unittest.TestCase):
    def run_case(self, case):
        return case.run(SANITIZED)


@for_each(RUNNING_CASES)
class Unoptimised(unittest.TestCase):
    def run_case(self, case):
        return case.run(RELEASE, "--no-optimise")


@for_each(RUNNING_CASES)
class Stress(unittest.TestCase):
    def run_case(self, case):
        # Sanitized has looked for leaks already, and that takes nearly half of each run.
        outcome = case.run(STRESS, "--stats", env={"ASAN_OPTIONS": NO_LEAK_CHECK})
        if outcome.status == 0:
            stats = outcome.stats()
            self.assertGreaterEqual(stats["collections"], stats["allocations"])
        return outcome


@for_each(sample(RUNNING_CASES, 2))
class StressInSteps(unittest.TestCase):
    def run_case(self, case):
        return case.run(STRESS, "--heap", "15000000", env={"ASAN_OPTIONS": NO_LEAK_CHECK})


class OnBoard:
    """One emulator serves all the cases, as a board on a desk would."""

    @classmethod
    def setUpClass(cls):
        cls.emulator = Emulator(cls.board)
        cls.addClassCleanup(cls.emulator.close)

    def run_case(self, case):
        return case.run(RELEASE, "--port", self.emulator.port)


@for_each(RUNNING_CASES)
class Netduinoplus2(OnBoard, unittest.TestCase):
    board = "netduinoplus2"


@for_each(RUNNING_CASES)
class Pico(OnBoard, unittest.TestCase):
    board = "pico"


class OnSmallBoard(OnBoard):
    cases = RUNNING_CASES

    def test_each_passes_or_is_short_of_memory(self):
        too_large = []
        for case in self.cases:
            outcome = self.run_case(case)
            expected = SHORT_OF_MEMORY.search(case.companion(".fault").decode())
            if outcome.status in (1, 3) and SHORT_OF_MEMORY.search(outcome.stderr) and not expected:
                too_large.append(case.name)
                continue
            with self.subTest(case.name):
                case.check(self, outcome)
        print(f"{self.board}: {len(too_large)} of {len(self.cases)} cases are short of memory",
              flush=True)
        self.assertGreaterEqual(1 - len(too_large) / len(self.cases), self.pass_rate, too_large)


class Microbit(OnSmallBoard, unittest.TestCase):
    board = "microbit"
    pass_rate = 0.95


class Stm32vldiscovery(OnSmallBoard, unittest.TestCase):
    board = "stm32vldiscovery"
    pass_rate = 0.75
    cases = sample(RUNNING_CASES, 4)


class BluepillF103(OnSmallBoard, unittest.TestCase):
    """It has the same VM as the board above, with more room."""
    board = "bluepill-f103"
    pass_rate = 0.95
