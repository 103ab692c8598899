"""Float text and the math module, against Python's over seeded values."""

import math
import random
import struct
from fractions import Fraction

from tests.support import RELEASE, CasitaTest

COUNT = 3000
EDGES = [0.0, 5e-324, 1e-323, 2.2250738585072014e-308, 2.225073858507201e-308, 0.1, 0.5, 1.0, 2.0,
         3.0, 1e15, 1e16, 2.0 ** 52, 2.0 ** 53, 1e22, 1e23, 1.7976931348623157e308, math.inf]
SIGNED_EDGES = EDGES + [-x for x in EDGES] + [math.nan]

PROGRAM = """
import "math"
fn next_int -> int { read_line.unwrap.to_int.unwrap }
fn next_float -> float { next_int (float) }
fn bits x:float -> int { x (int) }
for _ in next_int.times do BODY print "\\n" print done
"""


def bits(x):
    return struct.unpack("<q", struct.pack("<d", x))[0]


def from_bits(n):
    return struct.unpack("<d", struct.pack("<q", n))[0]


def casa_text(x):
    digits, _, exponent = repr(x).partition("e")
    if not exponent:
        return digits
    return f"{digits}{'' if '.' in digits else '.0'}e{int(exponent)}"


def place(x):
    """Neighbouring floats have neighbouring places."""
    return bits(x) if bits(x) >= 0 else -bits(-x)


def c_result(function, *arguments):
    """Python raises where C gives a NaN or an infinity."""
    try:
        return function(*arguments)
    except (ValueError, OverflowError) as error:
        if isinstance(error, ValueError) and arguments[0] != 0:
            return math.nan
        if function is math.log:
            return -math.inf
        is_odd_power = function is math.pow and arguments[1] % 2 == 1
        return math.copysign(math.inf, arguments[0]) if is_odd_power else math.inf


class FloatTest(CasitaTest):
    def setUp(self):
        super().setUp()
        self.random = random.Random(20)

    def anywhere(self):
        values = (from_bits(self.random.getrandbits(64) - 2 ** 63) for _ in range(COUNT))
        return [x for x in values if math.isfinite(x)]

    def between(self, low, high):
        return [self.random.uniform(low, high) for _ in range(COUNT)]

    def evaluate(self, body, rows):
        """Runs `body` once for each row, whose items it reads in order."""
        lines = [len(rows)] + [bits(x) if isinstance(x, float) else x for row in rows for x in row]
        outcome = self.run_source(PROGRAM.replace("BODY", body), program=RELEASE,
                                  stdin="".join(f"{line}\n" for line in lines).encode())
        self.assert_status(outcome, 0)
        results = outcome.stdout.splitlines()
        self.assertEqual(len(results), len(rows))
        return zip(rows, results)


class Text(FloatTest):
    def test_shortest_digits(self):
        powers = [2.0 ** n for n in range(-1074, 1024)]
        powers += [float(f"1e{n}") for n in range(-323, 309)]
        neighbours = [math.nextafter(x, way) for x in powers[::7] for way in (0, math.inf)]
        everyday = [round(x, self.random.randrange(6)) for x in self.between(-1000, 1000)]
        whole = [float(self.random.getrandbits(50 + n % 30)) for n in range(COUNT)]
        values = SIGNED_EDGES + powers + neighbours + everyday + whole + self.anywhere()
        body = 'next_float dup print " " print .to_str'
        for (x,), text in self.evaluate(body, [(x,) for x in values]):
            self.assertEqual(text, f"{casa_text(x)} {casa_text(x)}")

    def test_to_fixed(self):
        ties = [n / 64 for n in range(-300, 300)]
        values = SIGNED_EDGES + ties + self.between(-1000, 1000) + self.anywhere()[:300]
        rows = [(self.random.choice([0, 1, 2, 3, 5, 17, 40]), x) for x in values]
        rows.append((1100, 5e-324))
        for (digits, x), text in self.evaluate("next_int next_float.to_fixed", rows):
            self.assertEqual(text, f"{x:.{digits}f}")

    def halfway_texts(self, x):
        """The point halfway to the next float, and a hair to each side of it."""
        half = (Fraction(x) + Fraction(math.nextafter(x, math.inf))) / 2
        places = half.denominator.bit_length() + 1
        return [f"{int(half * 10 ** places) + hair}e-{places}" for hair in (-1, 0, 1)]

    def test_to_float_rounds_correctly(self):
        texts = [casa_text(x) for x in SIGNED_EDGES + self.anywhere()[:1000]]
        texts += [f"{x:.{self.random.randrange(25)}f}" for x in self.between(-100, 100)]
        texts += [f"{digit}e{n}" for digit in (1, 9) for n in range(-330, 312)]
        texts += ["1.797693134862315807e308", "1.797693134862315808e308", "0e999999999999999999999",
                  "1e-99999999999999999999", "1e99999999999999999999", "000.000", "5."]
        for x in EDGES[:-2] + self.anywhere()[:60] + self.between(0, 10)[:200]:
            texts += self.halfway_texts(abs(x))
        rows = [(text,) for text in texts]
        for (text,), result in self.evaluate("read_line.unwrap.to_float.unwrap bits", rows):
            self.assertEqual(int(result), bits(float(text)), text)


class Math(FloatTest):
    def compare(self, name, reference, rows, ulps):
        body = "next_float " * len(rows[0]) + f"{name} bits"
        inexact = 0
        for row, result in self.evaluate(body, [row[::-1] for row in rows]):
            arguments = row[::-1]
            actual, expected = from_bits(int(result)), c_result(reference, *arguments)
            message = f"{name}{arguments} is {actual!r}, not {expected!r}"
            if math.isnan(expected):
                self.assertTrue(math.isnan(actual), message)
                continue
            self.assertEqual(bits(actual) < 0, bits(expected) < 0, message)
            self.assertLessEqual(abs(place(actual) - place(expected)), ulps, message)
            inexact += actual != expected
        self.assertLess(inexact / len(rows), 0.05)

    def compare_unary(self, name, reference, values, ulps=1):
        self.compare(name, reference, [(x,) for x in SIGNED_EDGES + self.anywhere() + values], ulps)

    def compare_binary(self, name, rows):
        edges = [(a, b) for a in SIGNED_EDGES for b in SIGNED_EDGES]
        self.compare(name, getattr(math, name), edges + rows, 1)

    def compare_rounding(self, name, to_whole):
        def reference(x):
            return math.copysign(to_whole(x), x) if math.isfinite(x) else x
        quarters = [n / 4 for n in range(-20, 20)]
        self.compare_unary(name, reference, quarters + self.between(-9, 9), 0)

    def angles(self):
        return self.between(-10, 10) + [n * math.pi / 2 for n in range(1000)]

    def test_floor(self):
        self.compare_rounding("floor", math.floor)

    def test_ceil(self):
        self.compare_rounding("ceil", math.ceil)

    def test_round(self):
        self.compare_rounding("round", lambda x: math.floor(abs(Fraction(x)) + Fraction(1, 2)))

    def test_sqrt(self):
        near_squares = [math.nextafter(float(n * n), way) for n in range(200) for way in (0, 1e9)]
        self.compare_unary("sqrt", math.sqrt, self.between(0, 100) + near_squares, 0)

    def test_sin(self):
        self.compare_unary("sin", math.sin, self.angles())

    def test_cos(self):
        self.compare_unary("cos", math.cos, self.angles())

    def test_the_float_nearest_a_multiple_of_half_pi(self):
        # The C library is itself 8 places off here, so this is worked out from Machin's formula.
        def atan_of_inverse(n):
            return sum((-1) ** k * 2 ** 1200 // (n ** (2 * k + 1) * (2 * k + 1))
                       for k in range(300))
        half_pi = Fraction(8 * atan_of_inverse(5) - 2 * atan_of_inverse(239), 2 ** 1200)
        x = 6381956970095103 * 2 ** 797
        quarters, rest = divmod(x, half_pi)
        self.assertEqual(quarters % 4, 1)
        self.compare("cos", lambda _: -float(rest), [(float(x),)], 0)

    def test_exp(self):
        self.compare_unary("exp", math.exp, self.between(-2, 2) + self.between(-750, 715))

    def test_log(self):
        self.compare_unary("log", math.log, self.between(0, 4) + self.between(0.999, 1.001))

    def test_atan2(self):
        self.compare_binary("atan2", [*zip(self.between(-5, 5), self.between(-5, 5)),
                                      *zip(self.anywhere(), self.anywhere())])

    def test_pow(self):
        bases = self.between(0.5, 2) + [abs(x) for x in self.anywhere()]
        extreme = [(x, self.random.uniform(-745, 710) / math.log(x)) for x in bases]
        self.compare_binary("pow", [*zip(self.between(0, 100), self.between(-9, 9)), *extreme])

    def test_pow_is_exact_where_it_can_be(self):
        rows = [(float(a), float(b)) for a in range(-20, 21) for b in range(40)
                if abs(a) ** b < 2 ** 53]
        self.compare("pow", math.pow, rows + [(2.0, float(n)) for n in range(-1074, 1024)], 0)
