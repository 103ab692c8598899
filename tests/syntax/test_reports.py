"""How compile errors are printed."""

import os
import pty
import subprocess

from tests.support import SANITIZED, CasitaTest


class Reports(CasitaTest):
    def test_the_full_form(self):
        outcome = self.run_source('fn f {\n\t"é" while x do\n}\n', command="check")
        self.assertEqual(outcome.stderr, """\
error[UNMATCHED_BLOCK]: this `while` is never closed with `done`
  --> script.casa:2:6
  |
2 | \t"é" while x do
  | \t    ^^^^^
note: it is still open here
  --> script.casa:3:1
  |
3 | }
  | ^

Found 1 error(s).
""")

    def test_the_short_form_has_one_line_for_each_error(self):
        outcome = self.run_source("break\n  continue", "--error-format=short", command="check")
        self.assertEqual(outcome.stderr, """\
script.casa:1:1: error: `break` is not inside a loop [UNMATCHED_BLOCK]
script.casa:2:3: error: `continue` is not inside a loop [UNMATCHED_BLOCK]
""")

    def test_long_lines_and_floods_of_errors_are_cut_short(self):
        outcome = self.run_source("break " * 5000, command="check")
        self.assert_status(outcome, 1, "Only the first 50", "Found 5000 error(s).")
        self.assertLess(len(outcome.stderr), 30000)

    def on_terminal(self, **environment):
        reader, terminal = pty.openpty()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, terminal)
        subprocess.run([SANITIZED, "check", self.write("a.casa", "fi")], stderr=terminal,
                       env={"TERM": "xterm", **environment}, timeout=60, check=False)
        os.write(terminal, b"\n")
        return os.read(reader, 4096)

    def test_colour_is_for_terminals_that_want_it(self):
        self.assertTrue(self.on_terminal().startswith(b"\x1b[1;31merror"))
        self.assertTrue(self.on_terminal(NO_COLOR="1").startswith(b"error"))
