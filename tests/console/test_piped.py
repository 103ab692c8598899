"""The console with piped input."""

from tests.support import RELEASE, CasitaTest, casita, sample
from tests.support.cases import RUNNING_CASES

# These use something before declaring it, which only a whole file may do.
LOOK_AHEAD = {"warnings_unset_global",
              "language_const_values", "language_fn_forward_and_recursion", "language_var_globals",
              "lambdas_nested_lambdas_capture", "scaly_later_code"}
# A later entry is free to bind a global again.
REBINDINGS = {"warnings_let_clash"}
# The console's literals are copies in the heap.
LITERAL_WRITES = {"faults_write_to_a_string_literal"}


class Cases(CasitaTest):
    def test_a_file_gives_its_output_entry_by_entry(self):
        for case in RUNNING_CASES:
            # The input of piped entries is the lines after them.
            if case.name in LOOK_AHEAD | REBINDINGS | LITERAL_WRITES or case.companion(".in"):
                continue
            with self.subTest(case.name):
                outcome = casita("console", "--language", case.source.suffix[1:], program=RELEASE,
                                 stdin=case.source.read_bytes(), cwd=case.source.parent)
                if case.companion(".fault"):
                    self.assertEqual(outcome.status, 3, outcome.stderr)
                elif case.companion(".warn"):
                    # Lines are counted from the start of each entry.
                    self.assert_prints(outcome, case.companion(".out").decode())
                else:
                    case.check(self, outcome)


class Piped(CasitaTest):
    def test_only_the_entries_output_reaches_standard_output(self):
        outcome = casita("console", stdin=b'1 2\nnonsense\n+ print\n0 = z 1 z /\n"!" print')
        self.assertEqual(outcome.stdout, "3!")
        self.assert_status(outcome, 3, "UNDEFINED_NAME", "division by zero")
        self.assertNotIn("\x1b", outcome.stderr)

    def test_an_entry_reads_the_lines_after_it_and_may_exit(self):
        for target in ((), ("--emulate", "netduinoplus2")):
            outcome = casita("console", *target, stdin=b'import "std"\nread_line print\n'
                             + b"x" * 150 + b"\n7 exit\n1 print\n")
            self.assertEqual((outcome.stdout, outcome.status), (f"Some({'x' * 150})", 7))

    def test_a_line_carries_on_the_one_before_as_in_a_file(self):
        entries = (b'import "std"\n{ 1 } exec print\nimport "json"\n{\njson_parse }\nnoalloc\n'
                   b"export\nfn k { }\nstruct P { x:int }\nP\n{ x: 2 }\n.x print\n"
                   b"enum E { A }\nE::A\nE::A\n# why\nis print\n3 = y\n:type y\n")
        for text in (entries, entries.replace(b"\n", b"\r\n")):
            self.assert_prints(casita("console", stdin=text), "12truey: int\n")
        self.assert_prints(casita("console", "--language", "scaly",
                                  stdin=b"5\nif 1 > 2: 3\nelse 4"), "4\n")

    def test_a_file_with_types_and_constants_loads_again(self):
        for number in (1, 2):
            self.write(f"{number}.casa", "struct P { x:int } enum E { A } const C 5 trait T { }\n"
                       f"impl P {{ fn get self:P -> int {{ self.x {number} + }} }}")
        outcome = casita("console", cwd=self.folder, stdin=b":load 1.casa\nC P = p\n"
                         b":load 2.casa\np.get print\nconst C 6\n")
        self.assertEqual(outcome.stdout, "7")
        self.assert_status(outcome, 1, "`C` is defined twice")

    def test_a_block_that_is_never_closed_is_an_error(self):
        self.assert_status(casita("console", stdin=b"fn f {\n1\n"), 1, "UNMATCHED_BLOCK")

    def test_handlers_run_after_the_last_entry(self):
        outcome = casita("console", stdin=b'import "time"\n{ 2 print } 50 after_ms drop\n1 print\n')
        self.assert_prints(outcome, "12")

    def test_an_entry_that_does_not_fit_changes_nothing(self):
        entries = f'1 = x\n2 = x "{"a" * 6000}" print\nx print\n'
        outcome = casita("console", "--board", "stm32vldiscovery", stdin=entries.encode())
        self.assert_status(outcome, 1, "does not fit")
        self.assertEqual(outcome.stdout, "1")


class LongSession(CasitaTest):
    def test_hundreds_of_entries_fit_the_smallest_board(self):
        entries = ['import "std"', "0 = total", "fn step -> int { 0 }", "{ 0 } = latest",
                   "fn advance { step += total }"]
        expected = 0
        for round in sample(range(200), 4):
            entries.append(f'fn step -> int {{ "round {round}".length {round} + }}')
            entries += ["advance", f"{{ {round} }} = latest", "latest exec += total"] * 3
            expected += 3 * (len(f"round {round}") + 2 * round)
        outcome = casita("console", "--emulate", "stm32vldiscovery", program=RELEASE, timeout=600,
                         stdin="\n".join([*entries, "total print"]).encode())
        self.assert_prints(outcome, str(expected))
