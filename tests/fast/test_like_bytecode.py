"""Machine code does what bytecode does. `make sweep-fast` runs every case, and more programs."""

from pathlib import Path

from tests import test_cases
from tests.fast.compare import disagreement
from tests.support import RELEASE, SANITIZED, CasitaTest, casita, sample
from tests.support.cases import RUNNING_CASES, for_each

STRIDE = 6


class Fast(test_cases.OnBoard):
    def run_case(self, case):
        return case.run(RELEASE, "--port", self.emulator.port, "--fast")

    def test_containers_and_searches(self):
        script = Path(__file__).with_name("containers.scaly")
        expected = casita("run", script, "--no-optimise", program=RELEASE)
        outcome = casita("run", script, "--port", self.emulator.port, "--fast", program=SANITIZED)
        self.assert_status(outcome, 3, "index 2 is out of range")
        self.assertEqual((outcome.stdout, outcome.stderr), (expected.stdout, expected.stderr))

    def test_generated_programs(self):
        for seed in self.seeds:
            with self.subTest(seed=seed):
                self.assertIsNone(disagreement(seed, self.folder, self.board, self.emulator,
                                               SANITIZED))


@for_each(sample(RUNNING_CASES, STRIDE))
class CortexM4(Fast, CasitaTest):
    board = "netduinoplus2"
    seeds = range(8)


@for_each(sample(RUNNING_CASES, -STRIDE))
class CortexM0(Fast, CasitaTest):
    board = "pico"
    seeds = range(16, 24)
