"""The checker's limits, from both sides, and programs that would grow without end."""

from tests.support import RELEASE, CasitaTest


def numbered(pattern, count):
    return "\n".join(pattern.format(n=n, next=n + 1) for n in range(count)) + "\n"


class Limits(CasitaTest):
    def assert_refused(self, source, phrase):
        outcome = self.run_source(source, command="check", program=RELEASE)
        self.assert_status(outcome, 1, "error[LIMIT_EXCEEDED]", phrase)

    def assert_accepted(self, source):
        self.assert_status(self.run_source(source, command="check", program=RELEASE), 0)

    def test_a_chain_of_calls_with_inferred_results(self):
        source = numbered("fn f{n} {{ f{next} 1 + }}", 10000) + "fn f10000 { 0 } f0 print"
        self.assert_status(self.run_source(source, command="check"), 0)
        self.assert_prints(self.run_source(source, program=RELEASE), "10000")

    def test_functions(self):
        self.assert_accepted(numbered("fn f{n} {{ }}", 30000))
        self.assert_refused(numbered("fn f{n} {{ }}", 30001), "30000 functions")

    def test_locals(self):
        def summing(count):
            return ("fn f first:int {" + numbered("first {n} + = x{n}", count - 1) + "0 "
                    + numbered("x{n} +", count - 1) + "print } 0 f")
        self.assert_prints(self.run_source(summing(4000), "--no-optimise", program=RELEASE),
                           str(sum(range(3999))))
        self.assert_refused(summing(4001), "4000 locals")

    def test_deep_nesting(self):
        lambdas = "{ " * 256 + "x" + " } exec" * 256
        self.assert_prints(self.run_source(f"5 = x {lambdas} print"), "5")
        self.assert_prints(self.run_source("[" * 256 + "1" + "]" * 256 + " typeof"),
                           "array[" * 256 + "int" + "]" * 256)

    def test_type_depth(self):
        self.assert_accepted("struct S[T] { v:T } 1" + " S" * 600)
        self.assert_refused("struct S[T] { v:T } 1" + " S" * 601, "600 levels")

    def test_type_size(self):
        pair = "struct P[A B] { a:A b:B } 1"
        self.assert_accepted(pair + " dup P" * 11)
        self.assert_refused(pair + " dup P" * 12, "4096 names")
        self.assert_refused(pair + " drop {" + " dup P" * 100 + " }", "4096 names")

    def test_runaway_specialisation(self):
        self.assert_refused(
            'import "std" fn f[T: Display] x:T { x print [x] f x Option::Some f } 1 f',
            "ever larger types")

    def test_too_many_specialisations(self):
        level = "fn f{n}[T: Display] x:T {{ [x] f{next} x Option::Some f{next} }}"
        first = 'import "std"\n'
        last = "fn f{}[T: Display] x:T {{ x print }} 1 f0"
        self.assert_accepted(first + numbered(level, 8) + last.format(8))
        self.assert_refused(first + numbered(level, 40) + last.format(40),
                            "too many specialisations")

    def test_code_that_needs_no_bound_is_not_specialised(self):
        self.assert_accepted('import "std" fn f[T: Display] x:T n:int {\n'
                             "if 0 n > then n 1 - [x] f fi } 3 1 f")

    def test_supertraits(self):
        chain = "trait T0 { }\n" + numbered("trait T{next}: T{n} {{ }}", 256)
        self.assert_accepted(chain)
        self.assert_refused(chain + "trait Last: T256 { }", "256 supertraits")

    def test_constants_that_take_too_long(self):
        doubling = "const fn f0 -> int { 1 }\n" + numbered(
            "const fn f{next} -> int {{ f{n} f{n} + }}", 60)
        self.assert_prints(self.run_source(doubling + "const A { f16 } A print"), "65536")
        self.assert_refused(doubling + "const A { f60 }", "steps")
