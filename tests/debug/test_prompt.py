"""`casita debug`, with its commands piped in."""

import os
import re
import select
import subprocess
import time
import unittest

from tests.support import RELEASE, ROOT, CasitaTest, casita, sample
from tests.support.cases import RUNNING_CASES
from tests.support.emulator import DEADLINE_SECONDS, Emulator

EDITION = "; edition: 2\n"


class Prompt(CasitaTest):
    def debug(self, source, *commands, name="script.casa", status=0):
        outcome = self.run_source(source, command="debug", name=name,
                                  stdin="".join(f"{line}\n" for line in commands).encode())
        self.assert_status(outcome, status)
        return outcome.stdout

    def test_values_are_written_as_the_language_writes_them(self):
        said = self.debug('import "std"\n'
                          "0.1 = tenth  0.00001 = tiny  100.0 = round  '\\n' = feed  true = yes\n"
                          '"abcd".to_bytes = all  3 1 all.slice = some  7 Option::Some = found\n'
                          "[[1, 2], [3]] = rows  Set::new (Set[int]) = seen  4 seen.add drop\n"
                          "0 drop\n", "break 5", "continue", "globals")
        self.assertEqual(said.splitlines()[5:], [
            "tenth: float = 0.1", "tiny: float = 1e-05", "round: float = 100.0",
            "feed: char = '\\n'", "yes: bool = true", "all: Bytes = [0x61, 0x62, 0x63, 0x64]",
            "some: Bytes = [0x62, 0x63]", "found: Option[int] = Option::Some(7)",
            "rows: array[array[int]] = [[1, 2], [3]]", "seen: Set[int] = {4}"])

    def test_a_local_is_shown_only_while_it_has_a_value(self):
        said = self.debug("fn f on:bool {\n if on then\n  1 = inner\n fi 0 = zero  zero 1 / drop\n"
                          " 2 = last\n}\nfalse f\n", "break 5", "continue", "locals")
        self.assertTrue(said.endswith("2 = last\non: bool = false\nzero: int = 0\n"), said)

    def test_a_name_whose_pattern_has_failed_is_not_shown(self):
        said = self.debug('import "std"\nfn f o:Option[int] {\n if o Option::Some(n) is ! then\n'
                          "  0 drop\n fi\n}\nOption::None f\n", "break 4", "continue", "locals")
        self.assertTrue(said.endswith("0 drop\no: Option[int] = Option::None\n"), said)

    def test_a_lambda_shows_its_inputs_and_what_it_shares(self):
        said = self.debug("fn f k:int -> int {\n 5 {\n  k *\n } exec\n}\n3 f print\n",
                          "break 3", "continue", "stack", "locals")
        self.assertIn("top: int = 5\nk: int = 3\n", said)
        said = self.debug(EDITION + "function f() {\n var n 1\n let add \\by: {\n  set n: n + by\n"
                          " }\n add(2)\n add(4)\n}\nf()\n", "break 5 if by = 4", "continue",
                          "locals", "up", "print n * 10", name="script.scaly")
        self.assertIn("by: int = 4\nn: int = 3\n", said)
        self.assertTrue(said.endswith("int = 30\n"), said)

    def test_next_passes_over_recursion(self):
        said = self.debug("fn down n:int {\n if 0 n > then n 1 - down fi\n n drop\n}\n3 down\n",
                          "step", "next", "locals", "backtrace")
        self.assertTrue(said.endswith("n: int = 3\n=> #0 down at script.casa:3\n"
                                      "   #1 top level at script.casa:5\n"), said)

    def test_a_bad_condition_stops_the_script_and_says_why(self):
        said = self.debug("1 = a\n2 = b\n", "break 2 if a", "continue")
        self.assertIn("the condition `a` has failed: a condition must give one `bool`", said)

    def test_the_script_reads_the_lines_between_commands(self):
        said = self.debug('import "std"\nread_line = line\n0 drop\n', "next", "typed", "print line")
        self.assertIn('"typed"', said)

    def test_a_breakpoint_in_another_file(self):
        self.write("lib.casa", "fn twice n:int -> int {\n n 2 *\n}\n")
        said = self.debug('import "./lib.casa"\n4 twice print\n', "break lib.casa:2", "continue",
                          "print n 1 +", "continue")
        self.assertTrue(said.endswith("int = 5\n8\nthe script has ended\n"), said)

    def test_mistakes_are_named(self):
        said = self.debug("1 print\n", "jump", "break 99", "break nowhere", "delete 4", "print",
                          "task 9", "up", "print +")
        self.assertEqual(said.count("error: "), 8, said)


class Cases(unittest.TestCase):
    def test_a_debug_build_prints_what_the_script_does(self):
        for case in RUNNING_CASES:
            if not case.companion(".in"):
                with self.subTest(case.name):
                    outcome = casita("debug", case.source, program=RELEASE, stdin=b"continue\n")
                    self.assertEqual(outcome.status, 3 if case.companion(".fault") else 0)
                    self.assertIn(case.companion(".out"), outcome.output)

    def test_every_value_on_the_way_can_be_read(self):
        for case in sample(RUNNING_CASES, 12):
            if not case.companion(".in"):
                with self.subTest(case.name):
                    outcome = casita("debug", case.source.relative_to(ROOT),
                                     stdin=b"locals\nstack\nglobals\ntasks\nstep\n" * 40)
                    if not re.search(rb"\((ptr|[A-Z]\w*|str)\b", case.source.read_bytes()):
                        self.assertNotIn("cannot be read", outcome.stdout)


class Vanishing(CasitaTest):
    def test_the_script_goes_on_when_its_debugger_is_killed(self):
        script = self.write("script.casa", '1 = a\n"went on\\n" print\n')
        with Emulator("bluepill-f103") as board:
            with subprocess.Popen([RELEASE, "debug", script, "--port", board.port],
                                  stdin=subprocess.PIPE, stdout=subprocess.PIPE) as debugger:
                self.assertIn(b"top level at", debugger.stdout.readline())
                debugger.kill()
            line = os.open(board.port, os.O_RDONLY | os.O_NOCTTY)
            self.addCleanup(os.close, line)
            heard, deadline = b"", time.monotonic() + DEADLINE_SECONDS
            while b"went on" not in heard and time.monotonic() < deadline:
                heard += os.read(line, 256) if select.select([line], [], [], 1)[0] else b""
            self.assertIn(b"went on", heard)
            self.assert_prints(casita("run", script, "--port", board.port), "went on\n")
