"""A constant is what the same operators give when the script runs."""

from tests.support import CasitaTest

COMPARISONS = "== != < <= > >="
OPERANDS = [
    (["-9223372036854775807 1 -", "-1", "7", "65"], f"+ - * / % << >> & | ^ && || {COMPARISONS}"),
    (["-1.5", "2.0", "0.0 0.0 /"], f"+ - * / {COMPARISONS}"),
    (["true", "false"], f"&& || {COMPARISONS}"),
]


class Constants(CasitaTest):
    def test_operators_agree_with_the_vm(self):
        sums = [f"{a} {b} {operator}" for values, operators in OPERANDS
                for operator in operators.split() for a in values for b in values]
        sums += ["5 ~", "5 !", "false !"]
        running = "".join(f'{text} print " " print\n' for text in sums)
        constant = "".join(f'const C{i} {{ {text} }} C{i} print " " print\n'
                           for i, text in enumerate(sums))
        expected = self.run_source('import "std"\n' + running, "--no-optimise").stdout
        self.assertEqual(len(expected.split()), len(sums))
        self.assert_prints(self.run_source('import "std"\n' + constant), expected)
