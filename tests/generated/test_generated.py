"""A quick run of the generator. compare.py does long ones."""

from tests.generated.compare import disagreement
from tests.support import CasitaTest, sample


class GeneratedPrograms(CasitaTest):
    def agree(self, seeds, board=None):
        for seed in sample(seeds, 2):
            with self.subTest(seed=seed):
                self.assertIsNone(disagreement(seed, self.folder, board))

    def test_optimised_code_does_what_unoptimised_code_does(self):
        self.agree(range(60))

    def test_a_cortex_m4_does_what_the_x86_port_does(self):
        self.agree(range(100, 108), "netduinoplus2")

    def test_a_cortex_m0_does_what_the_x86_port_does(self):
        self.agree(range(108, 112), "microbit")
