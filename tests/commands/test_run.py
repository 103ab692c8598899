"""How `run` ends: statuses, figures and fault reports."""

from tests.support import RELEASE, CasitaTest, casita

NESTED = """import "std"
fn third items:List[int] -> int { 2 items.get }
fn total items:List[int] -> int {
    items third 1 +
}
"before" println
[1 2] List::from_array total print
"""

NESTED_REPORT = """backtrace, innermost call first:
  in List::get of the library
  in third at script.casa:2
  in total at script.casa:4
  in top level at script.casa:7
"""

COUNTDOWN = """fn ping n:int -> int { n pong n * }
fn pong n:int -> int { if 0 n == then 1 n / else n 1 - ping n + fi }
DEPTH ping print
"""

CHURN = 'import "std"\n0 for i in 1000.times do f"number {i}".reverse.length + done print\n'


class Run(CasitaTest):
    def test_the_scripts_own_status(self):
        outcome = self.run_source('import "std" "out" print "err" eprint 42 exit')
        self.assertEqual((outcome.status, outcome.stdout, outcome.stderr), (42, "out", "err"))

    def test_log_goes_to_the_error_stream(self):
        source = 'import "log" "a" log_info "b" log_error LogLevel::Info log_set_level "c" log_info'
        self.assertEqual(self.run_source(source).stderr, "[ERROR] b\n[INFO] c\n")

    def test_stats_and_heap(self):
        outcome = self.run_source(CHURN, "--stats", "--heap", "1K")
        self.assert_prints(outcome, "9890")
        stats = outcome.stats()
        self.assertEqual(list(stats), ["allocations", "collections", "heap_peak", "stack_peak"])
        self.assertEqual(stats["allocations"], 2000)
        self.assertGreater(stats["collections"], 10)
        self.assertIn(stats["heap_peak"], range(1, 1025))

    def test_stack_sets_the_depth_of_recursion(self):
        source = COUNTDOWN.replace("DEPTH", "100")
        self.assert_status(self.run_source(source, "--stack", "256"), 3, "stack overflow")
        self.assert_status(self.run_source(source, "--stack", "16K"), 3, "zero")

    def test_a_fault_blames_the_users_line_and_keeps_inlined_calls(self):
        for flags in ([], ["--no-optimise"]):
            outcome = self.run_source(NESTED, *flags)
            self.assert_status(outcome, 3, "  --> script.casa:2:", "2 items.get", NESTED_REPORT)
            self.assertEqual(outcome.stdout, "before\n")

    def test_a_fault_in_the_short_format(self):
        self.assertRegex(self.run_source(NESTED, "--error-format=short").stderr,
                         r"\Ascript.casa:2:\d+: error: index 2 is out of range for length 2\n\Z")

    def test_deep_recursion_is_folded(self):
        outcome = self.run_source(COUNTDOWN.replace("DEPTH", "5000"))
        self.assert_status(outcome, 3, "... those 2 calls", "more calls", "at script.casa:3\n")
        self.assertLess(outcome.stderr.count("\n"), 20)

    def test_an_image_knows_its_lines_unless_stripped(self):
        for flags, phrase in (([], NESTED_REPORT), (["--strip"], "at image offset")):
            self.assert_status(self.run_source(NESTED, *flags, command="build"), 0)
            (self.folder / "script.casa").unlink()
            self.assert_status(casita("run", self.folder / "script.cbc"), 3, "index 2", phrase)

    def test_a_board_reports_faults_in_the_same_words(self):
        for source in (NESTED, COUNTDOWN.replace("DEPTH", "200")):
            here, there = (self.run_source(source, target, "netduinoplus2", program=RELEASE)
                           for target in ("--board", "--emulate"))
            self.assert_status(there, 3)
            self.assertEqual((there.stdout, there.stderr), (here.stdout, here.stderr))
