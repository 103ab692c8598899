"""What the checker's errors say."""

from tests.support import CasitaTest

STD = 'import "std" '


class Diagnostics(CasitaTest):
    def assert_says(self, source, *phrases, count=1, flags=()):
        outcome = self.run_source(source, *flags, command="check")
        self.assert_status(outcome, 1, f"Found {count} error(s).", *phrases)
        return outcome.stderr

    def test_a_whole_report(self):
        stderr = self.assert_says('fn label id:int name:str { }\n2\n"fan" label\n')
        self.assertEqual([line for line in stderr.splitlines() if line.strip(" |")], [
            "error[TYPE_MISMATCH]: `label` needs `int` for `id`, but got `str`",
            "  --> script.casa:3:7",
            '3 | "fan" label',
            "  |       ^^^^^",
            "  expected: str int",
            "     found: int str",
            "note: the `str` comes from here",
            "  --> script.casa:3:1",
            '3 | "fan" label',
            "  | ^^^^^",
            "hint: the operands look swapped: the first parameter is pushed last",
            "Found 1 error(s)."])

    def test_several_functions_in_the_order_of_the_text(self):
        stderr = self.assert_says(
            'fn a { "s" 2 * drop }\nfn b x:Nope { }\nfn c -> int { }\nfn d { oops }\nd c a',
            count=4)
        places = [stderr.index(f"script.casa:{line}:") for line in (1, 2, 3, 4)]
        self.assertEqual(places, sorted(places))

    def test_no_cascades(self):
        self.assert_says(
            STD + 'fn f -> int { oops = x x.length x 1 + oops\n'
            'if x then 1 else "s" 2 fi f"{x}" println for y in x do y.z done x exec }\n'
            'fn g { f } fn h { g g + print } h')

    def test_habits_from_other_languages_draw_one_error_each(self):
        self.assert_says("fn f x:int { if x > 5 then 1 print fi }", "after both its operands")
        self.assert_says("1 print // two words", "a comment starts with `#`")

    def test_a_broken_function_does_not_spread_to_its_callers(self):
        self.assert_says('fn f { oops } f 1 + print f = x x.y')

    def test_each_branch_is_shown(self):
        self.assert_says('if true then\n1 2\nelse\n"s"\nfi', "line 3 leaves: int int",
                         "ends here leaves: str")
        self.assert_says('if true then 1 fi', "the missing `else` leaves: (nothing)")

    def test_a_loop_shows_both_stacks(self):
        self.assert_says('1 while true do\n"s" break\ndone', "before the loop: int",
                         "on line 2: int str", "script.casa:3:1")

    def test_results_are_shown(self):
        self.assert_says('fn f -> int str { "s" 1 }', "expected: int str", "found: str int")

    def test_misspelt_names(self):
        for source, meant in [
                ("fn f speed:int { sped drop }", "speed"), ("1 pirnt", "print"),
                ("struct Probe { } fn f p:Prob { }", "Probe"),
                ("struct P { gain:int } 1 P.gian", "gain"),
                ("struct P { gain:int } P { gian: 1 }", "gain"),
                ("enum Led { Blink } Led::Blnk", "Blink"), (STD + "[1].iter.colect", "collect"),
                ("trait Source { } fn f[S: Sorce] { }", "Source"),
                ("0 = total fn f { global totl }", "total")]:
            with self.subTest(source):
                self.assert_says(source, f"did you mean `{meant}`?")

    def test_missing_imports(self):
        for source, module in [
                ('"s" println', "std"), ('"s".length', "std"), ('f"{1}"', "std"),
                ("Option::None", "std"), ("fn f l:List[int] { }", "std"), ("5 sleep_ms", "time"),
                ("Pin::LED", "gpio"), (STD + "2.0 sqrt", "math"), ("json_object", "json")]:
            with self.subTest(source):
                self.assert_says(source, f'add `import "{module}"`')

    def test_hints_for_common_slips(self):
        for source, hint in [
                (STD + "List::new (List[int]) 5 .push", "the receiver is pushed last"),
                (STD + "for x in [1 2] do done", "call `.iter` on it first"),
                (STD + "for x in 5 do done", "`.times`"), (STD + "5 println", "`.to_str`"),
                (STD + '"5".to_int 2 *', "`.unwrap`"), ("1.5 2 *", "`.to_float`"),
                ('"a" "b" +', "f-string"), ("8 16 alloc +", "swapped"),
                ("fn f { if true then 1 = x fi x }", "ended with its block"),
                (STD + "fn f[T] x:T { x print }", "`[T: Display]`")]:
            with self.subTest(source):
                self.assert_says(source, hint)

    def test_generic_library_code_is_blamed_at_the_users_line(self):
        stderr = self.assert_says(STD + "struct P { }\nList::new (List[P]) = l\nl.sort",
                                  "script.casa:3:2", "`T: Ord`", "`P` lacks: fn Ord::lt")
        self.assertNotIn("sort.casa", stderr)

    def test_the_innermost_type_that_lacks_a_method_is_named(self):
        self.assert_says(STD + "struct P { } P Option::Some Option::Some print",
                         "define `to_str` in `impl P")

    def test_a_reference_adds_no_call_to_a_backtrace(self):
        outcome = self.run_source("fn boom n:int { 1 n / print } 0 &boom exec", "--no-optimise")
        self.assert_status(outcome, 3, "in boom at")
        self.assertNotIn("in &boom", outcome.stderr)

    def test_what_needs_linux(self):
        for source in ('import "io"', STD + "0 get_arg", STD + '"ls" run_command'):
            with self.subTest(source):
                self.assert_says(source, "a board has no operating system")

    def test_what_a_board_lacks(self):
        self.assert_says('import "gpio" Pin::PA5', "name the board with --board")
        self.assert_says('import "gpio" Pin::PA5', "pico has no pin `PA5`",
                         flags=["--board", "pico"])
        self.assert_says('import "i2c"', "microbit", flags=["--board", "microbit"])
