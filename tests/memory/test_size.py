"""`casita size`, and that no run goes beyond what it reports."""

import re
import statistics

from tests.memory.report import bound
from tests.support import RELEASE, CasitaTest, casita
from tests.support.cases import RUNNING_CASES

STD = 'import "std"\n'
BOARD = ("--board", "stm32vldiscovery")


def wide_function(name, terms):
    """A function with about as many slots as it has terms."""
    products = " ".join(f"n {term} * dup print" for term in range(3, 3 + terms))
    return f"fn {name} n:int -> int {{ {products} {'^ ' * (terms - 1)}}}\n"


class Report(CasitaTest):
    def size(self, source, *flags):
        outcome = self.run_source(STD + source, *flags, command="size")
        self.assert_status(outcome, 0)
        return outcome.stdout

    def test_the_shares_add_up_to_the_image(self):
        report = self.size(wide_function("wide", 9) + "1 wide wide print", "--strip")
        rows = re.findall(r"^ +(\d+)  (.+)", report[:report.index("globals:")], re.MULTILINE)
        casita("build", "script.casa", "--strip", "-o", "out.cbc", cwd=self.folder)
        image = (self.folder / "out.cbc").read_bytes()
        self.assertEqual(sum(int(size) for size, _ in rows), len(image))
        self.assertEqual(rows[0][1], "wide")

    def test_heap_none_bounded_and_collected(self):
        self.assertIn("heap: none", self.size("for x in [1 2 3].iter do x print done"))
        self.assertEqual(bound(self.size("100 alloc = p 1 p store8"), "heap"), 112)
        report = self.size('"" = s\nfor i in 9.times do\nf"{i}" = s\ndone\ns print')
        self.assertIn("heap: uses the collector\n  script.casa:4 allocates in a loop", report)

    def test_a_loop_is_blamed_at_the_users_line(self):
        report = self.size("List::new (List[int]) = xs\nfn add n:int {\nn xs.push }\n"
                           "for i in 99.times do i add i add done")
        self.assertEqual(re.findall(r"(\S+) allocates in a loop", report), ["script.casa:4"])

    def test_recursion_is_named_and_its_stack_can_be_set(self):
        source = ("fn even n:int -> bool { if 0 n == then true else n 1 - odd fi }\n"
                  "fn odd n:int -> bool { if 0 n == then false else n 1 - even fi }\n"
                  "1000 even print")
        self.assertRegex(self.size(source), r"recursion: (even -> odd -> even|odd -> even -> odd)")
        self.assertIn("stack: 256 bytes", self.size(source, "--stack", "256"))
        self.assert_status(self.run_source(STD + source, "--stack", "256"), 3, "stack")
        self.assert_prints(self.run_source(STD + source, "--stack", "32K"), "true")

    def test_a_function_value_counts_only_where_it_can_be_called(self):
        source = (wide_function("wide", 20) + wide_function("narrow", 3) +
                  "List::new (List[fn[int -> int]]) = called\n"
                  "List::new (List[fn[int -> int]]) = idle\n"
                  "&narrow called.push &wide WHERE.push\n"
                  "for f in called.iter do 1 f exec print done idle.length print")
        self.assertLess(bound(self.size(source.replace("WHERE", "idle")), "stack"), 120)
        self.assertGreater(bound(self.size(source.replace("WHERE", "called")), "stack"), 150)

    def test_a_chain_of_iterators_is_no_recursion(self):
        source = "[1 2 3] = xs { 1 + } { 2 * } { 1 < } xs.iter.filter.map.map = it it.sum print"
        self.assertIsNotNone(bound(self.size(source), "stack"))

    def test_handlers_and_exports_count(self):
        wide = wide_function("wide", 20)
        report = self.size(f'import "time"\n{wide}'
                           "{ 1 wide wide print 1 sleep_ms } 1 after_ms drop")
        self.assertGreater(bound(report, "stack"), 150)
        report = self.size(f"{wide}export fn poke n:int -> int {{ n wide wide }}")
        self.assertGreater(bound(report, "stack of exports"), 150)

    def test_what_cannot_fit_is_refused_with_both_numbers(self):
        source = "3000 alloc = a 3000 alloc = b  a load8 b load8 + print"
        for command in ("size", "build", "run"):
            outcome = self.run_source(source, *BOARD, command=command)
            self.assert_status(outcome, 1)
            self.assertRegex(outcome.stderr, r"60\d\d.* 5\d\d\d")

    def test_what_cannot_fit_is_listed_by_line(self):
        source = ('import "std"\n2000 alloc load8 print\n3000 alloc = a\n2400 alloc = b\n'
                  "[1 2 3] = t\n9 0 t.set a load8 b load8 + print")
        outcome = self.run_source(source, *BOARD, command="size")
        self.assertRegex(outcome.stdout, r"has\n +3012  objects of \S+:3\n"
                                         r" +2412  objects of \S+:4\n +64  arrays .*\n$")

    def test_blocks_that_take_turns_fit(self):
        source = ("fn use { 3000 alloc load8 print } use use\n"
                  "if 1 alloc load8 1 == then 9000 alloc load8 print fi")
        self.assert_prints(self.run_source(source, *BOARD), "00")


class AllCases(CasitaTest):
    def test_no_run_passes_the_bounds_and_the_stack_bound_is_tight(self):
        ratios = []
        for case in RUNNING_CASES:
            report = casita("size", case.source, program=RELEASE).stdout
            stats = case.run(RELEASE, "--stats").stats()
            stack, heap = bound(report, "stack"), bound(report, "heap")
            with self.subTest(case.name):
                self.assertTrue(stack is not None or "recursion: " in report, report)
                if heap is not None:
                    self.assertLessEqual(stats["heap_peak"], heap)
                if stack is not None:
                    self.assertLessEqual(stats["stack_peak"], stack)
            if stack:
                ratios.append(stack / max(stats["stack_peak"], 1))
        self.assertGreater(len(ratios), 20)
        self.assertLessEqual(statistics.median(ratios), 1.25)
