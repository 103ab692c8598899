"""Functions of thousands of blocks, which the optimiser and the emitter take short cuts through."""

import random

from tests.support import RELEASE, CasitaTest

VARIABLES, ROUNDS = 40, 3


def statement(chance, values):
    """A line of Casa, and a function that does the same and says whether the round goes on."""
    # Some variables are mentioned so seldom that they live through long runs of blocks.
    a, b, c = (int(VARIABLES * chance.random() ** 3) for _ in range(3))
    n = chance.randrange(1, 250)

    def choose():
        values[b if values[a] > n else c] += 1
        return True

    def repeat():
        values[b] = (values[b] + values[a] % 3 * n) & 255
        return True

    def mix():
        values[a] = (values[b] * 7 + values[c] + n) & 255
        return True

    return chance.choices([
        (f"if {n} x{a} > then 1 += x{b} else 1 += x{c} fi", choose),
        (f"x{a} 3 % = left x{b} 255 & = x{b} "
         f"while 0 left > do x{b} {n} + 255 & = x{b} 1 -= left done", repeat),
        (f"x{b} 7 * x{c} + {n} + 255 & = x{a}", mix),
        (f"if x{a} {n} == x{b} {n} == && then continue fi",
         lambda: not values[a] == values[b] == n),
    ], weights=[10, 2, 8, 1])[0]


def program(seed, length):
    chance, values = random.Random(seed), list(range(VARIABLES))
    statements = [statement(chance, values) for _ in range(length)]
    for _ in range(ROUNDS):
        all(action() for _, action in statements)
    lines = ["fn f {", *(f"{i} = x{i}" for i in range(VARIABLES)),
             f"0 = left {ROUNDS} = rounds while 0 rounds > do 1 -= rounds",
             *(text for text, _ in statements), "done",
             *(f'x{i} print " " print' for i in range(VARIABLES)), "} f"]
    return "\n".join(lines), "".join(f"{value} " for value in values)


class LargeFunctions(CasitaTest):
    def test_values_survive_long_runs_of_blocks(self):
        for seed, length in enumerate([1500, 8000]):
            source, expected = program(seed, length)
            for flags in [], ["--no-optimise"]:
                with self.subTest(length=length, flags=flags):
                    self.assert_prints(self.run_source(source, *flags, program=RELEASE), expected)
