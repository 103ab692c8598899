"""Help, and what a wrong command line is told."""

import re
import shlex

from tests.support import ROOT, CasitaTest, casita


def command_names():
    return re.findall(r"^  (\w+) ", casita("--help").stdout, re.MULTILINE)


class Usage(CasitaTest):
    def refused(self, line, *phrases):
        outcome = casita(*shlex.split(line))
        self.assert_status(outcome, 2, *phrases)
        self.assertEqual((outcome.stdout, outcome.stderr.count("\n")), ("", 1))

    def test_version(self):
        self.assertRegex(casita("--version").stdout, r"\Acasita \d+\.\d+\.\d+\n\Z")

    def test_no_command_lists_them_and_fails(self):
        self.assert_status(casita(), 2, "Commands:", "  run ")

    def test_each_command_has_help_with_an_example(self):
        self.assertLessEqual({"run", "check", "build", "dump"}, set(command_names()))
        for name in command_names():
            outcome = casita(name, "--help")
            self.assert_prints(casita("help", name), outcome.stdout)
            self.assertIn(f"Example:\n  casita {name}", outcome.stdout)

    def test_the_manual_names_each_command_and_flag(self):
        manual = (ROOT / "docs/commands.md").read_text()
        for name in command_names():
            self.assertIn(f"`casita {name}", manual)
            for flag in re.findall(r"^  (?:-\w,)? +(--[\w-]+)", casita("help", name).stdout, re.M):
                self.assertIn(flag, manual)

    def test_suggestions(self):
        self.refused("biuld a.casa", "did you mean `build`?")
        self.refused("blink.casa", "did you mean `casita run blink.casa`?")
        self.refused("repl", "did you mean `console`?")
        self.refused("--verison", "did you mean `--version`?")
        self.refused("--board pico run a.casa", "a command must come before --board")
        self.refused("run a.casa --emu pico", "did you mean --emulate?")
        self.refused("run a.casa --stast", "did you mean --stats?")
        self.refused("run a.casa -stats", "did you mean --stats?")
        self.refused("run a.casa --no-optimize", "did you mean --no-optimise?")
        self.refused("run a.casa --board pcio", "did you mean `pico`?")
        self.refused("run a.casa --emulate bluepill", "did you mean `bluepill-f103`?")
        self.refused("emulate rp2040", "did you mean `pico`?")
        self.refused("run a.casa --board z80", "`casita boards`")

    def test_missing_and_surplus_words(self):
        self.refused("run", "needs a FILE")
        self.refused("run a.casa b.casa", "`b.casa` is one word too many")
        self.refused("run a.casa --heap", "--heap needs a value")
        self.refused("run a.casa --heap --stats", "--heap needs a value")
        self.refused("run a.casa --stats=yes", "--stats takes no value")
        self.refused("check a.casa --stats", "`check` has no flag --stats")

    def test_bad_values(self):
        for size in ("0", "-5", "12x", "1025M", "99999999999999999999", "K"):
            self.refused(f"run a.casa --heap {size}", "--heap takes a size")
        for time in ("2", "0", "soon"):
            self.refused(f"run a.casa --until {time}", "--until takes a time")
        self.refused("run a.casa --error-format long", "full|short")

    def test_flags_that_conflict(self):
        self.refused("run a.casa --heap 1K --heap 2K", "twice")
        self.refused("run a.casa --emulate pico --port none", "--emulate and --port")
        self.refused("run a.casa --emulate pico --heap 4K", "--heap cannot be used with --emulate")

    def test_spellings_of_a_flag(self):
        self.write("lib/answer.casa", "const ANSWER 42")
        self.write("-main.casa", 'import "answer" ANSWER print')
        for flags in (["-L", "lib"], ["-Llib"], ["--library=lib"], ["-L", ".", "--library", "lib"]):
            self.assert_prints(casita("run", *flags, "--", "-main.casa", cwd=self.folder), "42")
