"""`noalloc fn`: what it refuses and how it says so, and the idioms that it must accept."""

from tests.support import CasitaTest

STD = 'import "std"\n'
PADDING = "".join(f"    if {n} n == then n {n} * print fi\n" for n in range(1000, 1060))

# Each defines `work`, and comes with what `7 work print` prints.
FREE_IDIOMS = {
    "for over an array": ("""
        noalloc fn work n:int -> int { n for x in [1 2 3].iter do x + done }""", "13"),
    "for over an array of strings": ("""
        noalloc fn work n:int -> int { n for s in ["a" "bc"].iter do s.length + done }""", "10"),
    "for over a string": ("""
        noalloc fn work n:int -> int { n for c in "ab".iter do c (int) + done }""", "202"),
    "for over times": ("""
        noalloc fn work n:int -> int { 0 for i in n.times do i + done }""", "21"),
    "print of an f-string": ("""
        noalloc fn work n:int -> int { f"{n} {true} {'c'} {"s"}" print f"{n}" println 0 }""",
                             "7 true c s7\n0"),
    "a lambda that captures nothing": ("""
        fn twice f:fn[int -> int] n:int -> int { n f exec f exec }
        noalloc fn work n:int -> int { n { 1 + } twice { 2 * } twice }""", "36"),
    "every way to take an Option of a large function": (f"""
        fn half n:int -> Option[int] {{
            {PADDING}
            if n 2 % 0 == then n 2 / Option::Some else Option::None fi
        }}
        fn quarter n:int -> Option[int] {{ n half ? half }}
        noalloc fn work n:int -> int {{
            n half match Option::Some(v) => v Option::None => 100 end
            if n 1 + half Option::Some(v) is then v + fi
            n 3 + half.unwrap +
            1000 n half.unwrap_or +
            n 5 + quarter.unwrap +
        }}""", "1112"),
    "a Result through a recursion": ("""
        fn depth n:int -> Result[int str] {
            if 0 n < then "negative" Result::Error return fi
            if 0 n == then 0 Result::Ok return fi
            n 1 - depth ? 1 + Result::Ok
        }
        noalloc fn work n:int -> int {
            n depth.unwrap
            0 n - depth match Result::Ok(v) => v Result::Error(text) => text.length end +
        }""", "15"),
    "an Option in an Option": ("""
        fn find n:int -> Option[Option[int]] {
            if 0 n == then 5 Option::Some Option::Some return fi
            if 100 n > then Option::None return fi
            n 1 - find
        }
        noalloc fn work n:int -> int { n find.unwrap.unwrap }""", "5"),
    "an Option of the library": ("""
        noalloc fn work n:int -> int { "35".to_int.unwrap n "x".to_int.unwrap_or + }""", "42"),
    "a struct that stays in the function": ("""
        struct Point { x:int y:int }
        noalloc fn work n:int -> int { n 1 Point = p  n p->x  p.x p.y + }""", "14"),
}


class Accepted(CasitaTest):
    def test_the_idioms_allocate_nothing(self):
        for name, (source, expected) in FREE_IDIOMS.items():
            with self.subTest(name):
                outcome = self.run_source(f"{STD}{source}\n7 work print", "--stats")
                self.assert_prints(outcome, expected)
                self.assertEqual(outcome.stats()["allocations"], 0)
                self.assert_status(self.run_source(STD + source, command="check"), 0)

    def test_reading_containers_in_a_loop_allocates_nothing(self):
        source = STD + """
            struct Cache { last:Option[int] }
            fn cached cache:Cache n:int -> Option[int] {
                if n 2 % 0 == then cache.last else n 1 - cache cached ? 1 + Option::Some fi
            }
            noalloc fn total items:List[int] names:Map[int int] cache:Cache -> int {
                0 for item in items.iter do
                    0 item names.get.unwrap_or + item cache cached.unwrap +
                done
            }
            [1 2 3] List::from_array = items
            Map::new (Map[int int]) = names  20 2 names.set drop
            4 Option::Some Cache = cache
            0 for _ in ROUNDS.times do cache names items total + done print"""
        few, many = (self.run_source(source.replace("ROUNDS", n), "--stats") for n in ("2", "50"))
        self.assert_prints(many, "1700")
        self.assertEqual(many.stats()["allocations"], few.stats()["allocations"])

    def test_what_another_caller_passes_does_not_count(self):
        self.assert_prints(self.run_source(
            f"{STD}fn apply f:fn[int -> int] n:int -> int {{\n{PADDING} n f exec }}\n"
            "noalloc fn work n:int -> int { n { 1 + } apply }\n"
            "1 work print 100 { (int).to_str.length } apply print"), "23")

    def test_a_handler_is_not_charged_to_the_sleep_that_runs_it(self):
        self.assert_prints(self.run_source(
            STD + 'import "time"\n'
            "noalloc fn wait { 5 sleep_ms }\n"
            '{ "a b" " " str::split print } 1 after_ms drop wait'), "[a, b]")


class Refused(CasitaTest):
    def refuse(self, source, line, *phrases):
        for command, flags in (("check", []), ("run", []), ("run", ["--no-optimise"])):
            outcome = self.run_source(STD + source, *flags, command=command)
            self.assert_status(outcome, 1, *phrases)
            self.assertRegex(outcome.stderr, rf"\Aerror\[.+\n +--> script.casa:{line}:")

    def test_names_the_line_and_the_calls(self):
        self.refuse("fn label n:int -> str {\n"
                    '    f"#{n}"\n'
                    "}\n"
                    "fn width n:int -> int { n label.length }\n"
                    "noalloc fn tick n:int -> int { n width }\n"
                    "1 tick print", 3, "`tick` calls `width`", "`width` calls `label`", "a string")

    def test_blames_the_users_call_of_the_library(self):
        self.refuse("noalloc fn add items:List[int] {\n    1 items.push\n}", 3, "List::push")

    def test_a_struct_stored_where_nothing_reads_it(self):
        self.refuse("struct Box { n:int }\n0 Box = kept\n"
                    "noalloc fn keep { global kept\n1 Box = kept }\nkeep", 5, "a struct")

    def test_a_path_that_no_caller_takes(self):
        self.refuse("noalloc fn maybe on:bool { if on then\n8 alloc drop fi }\nfalse maybe", 3)

    def test_a_lambda_that_captures(self):
        self.refuse("noalloc fn adder n:int -> fn[int -> int] {\n{ n + } }", 3, "captures")

    def test_through_a_function_value(self):
        self.refuse("noalloc fn run f:fn[-> str] { f exec print }\n"
                    "fn stamp -> str {\n"
                    '"a" "b" str::concat }\n'
                    "&stamp run", 4, "stamp")

    def test_an_option_that_the_caller_keeps(self):
        self.refuse("noalloc fn some n:int -> Option[int] {\nn Option::Some }\n"
                    "fn keep n:int -> List[Option[int]] { n some = item [item] List::from_array }\n"
                    "1 keep print", 3, "payload")

    def test_a_flag_that_is_never_set(self):
        self.refuse('false = debug\nnoalloc fn tick { if debug then\n8 alloc drop fi }\ntick', 4)
