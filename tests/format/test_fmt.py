"""`casita fmt`."""

import random
import re
import resource
import shutil
import signal
import subprocess

from tests.support import RELEASE, ROOT, CasitaTest, casita, sample
from tests.support.cases import RUNNING_CASES

CASA = """\
struct Point { x:int y:int }
struct Line {
    from: Point  # where it starts
    to: Point    # and ends
}

fn far[T: Ord] a:T b:fn[-> T]
        limit:int -> bool {
    # The first test is cheaper.
    if a b exec <
            limit 0 > && then
        Point { x: 1 y: -2 } = p:Point
        3 p->x [1, 2] (array[int]) drop
    else
        limit match
            0 =>
                f"{limit  :3} " print
            _ => {}
        end
    fi
    true
}
"""
SCALY = """\
; edition: 2
define Counter(value: int)
{
    function bump(this, by: int,
            twice: bool) returns int?: {
        set value: value + -by * (2 - 1)
        for i in 0..by:
            if twice && ~(i = 0):
                println([i][0], f"{i}")
            else return null
        let name match by:
            case 1
            case 2: "few"
            else "many"
        (1..4).map(\\n: {
            n * n
        })
            .collect()
        Option.Some(name.to_int()?)
    }
}
"""
TOKEN = re.compile(r'''f".*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])+'|`(?:\\.|[^`\\])+`|[#;].*|[ \t]+''')


def scrambled(source, chance):
    """Other blanks wherever there are some. Scaly's indentation grows, as edition 2 judges it."""
    def scramble(found):
        if found[0].strip():
            return found[0]
        if source[found.start() - 1:found.start()] in ("", "\n"):
            return found[0] * 2
        return chance.choice([" ", "   ", "\t", " \t "])
    return TOKEN.sub(scramble, source)


class Style(CasitaTest):
    def formatted(self, source, *flags):
        outcome = casita("fmt", "-", *flags, stdin=source.encode())
        self.assert_status(outcome, 0)
        return outcome.stdout

    def test_each_language_comes_to_its_one_style(self):
        for source in (CASA, SCALY):
            self.assertEqual(self.formatted(source), source)
            self.assertEqual(self.formatted(scrambled(source, random.Random(1))), source)
        self.assertEqual(self.formatted(re.sub(r"(?m)^ +", "", CASA)), CASA)
        self.assertEqual(self.formatted("let a[ 1,2 ]:print( a[0]+1 )\n\n"),
                         "let a[1, 2]: print(a[0] + 1)\n")
        self.assertEqual(self.formatted("1  2+ ;.", "--language", "spaz"), "1 2 + ; .\n")

    def test_check_names_what_would_change(self):
        self.write("good.casa", "1 print\n")
        bad = self.write("bad.casa", "1   print")
        outcome = casita("fmt", "--check", "good.casa", "bad.casa", cwd=self.folder)
        self.assertEqual((outcome.status, outcome.stdout), (1, "bad.casa is not formatted\n"))
        self.assertEqual(bad.read_text(), "1   print")

    def test_a_file_from_windows_keeps_its_encoding(self):
        path = self.write("a.casa", b"\xef\xbb\xbf1   print # caf\xe9\r\n  2 print")
        self.assert_status(casita("fmt", path), 0)
        self.assertEqual(path.read_bytes(), b"\xef\xbb\xbf1 print  # caf\xe9\r\n2 print\r\n")

    def test_only_a_syntax_error_stops_it(self):
        broken = self.write("broken.casa", "fn f {  1 ")
        other = self.write("other.casa", 'import   "absent"\n1  "a" + nothing\n')
        self.assert_status(casita("fmt", broken, other), 1, "never closed")
        self.assertEqual(broken.read_text(), "fn f {  1 ")
        self.assertEqual(other.read_text(), 'import "absent"\n1 "a" + nothing\n')

    def test_a_file_that_cannot_be_written_whole_stays(self):
        def limit_files():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
        path = self.write("a.casa", "1   print\n" * 100)
        process = subprocess.run([RELEASE, "fmt", path], preexec_fn=limit_files, text=True,
                                 capture_output=True, check=False)
        self.assertIn("cannot write", process.stderr)
        self.assertEqual([file.read_text() for file in self.folder.iterdir()],
                         ["1   print\n" * 100])


class Cases(CasitaTest):
    def image_of(self, source):
        outcome = casita("build", source, "--strip", "-o", "/dev/stdout", program=RELEASE)
        self.assert_status(outcome, 0)
        return outcome.output

    def test_scrambling_and_formatting_change_no_image(self):
        shutil.copytree(ROOT / "tests/cases", self.folder / "cases")
        copies = [self.folder / case.source.relative_to(ROOT / "tests")
                  for case in sample(RUNNING_CASES, 3)]
        images = [self.image_of(copy) for copy in copies]
        originals = [copy.read_bytes().decode("latin-1") for copy in copies]
        self.assert_status(casita("fmt", *copies, program=RELEASE), 0)
        self.assert_status(casita("fmt", "--check", *copies, program=RELEASE), 0)
        plain = [copy.read_bytes() for copy in copies]
        for seed, (copy, original) in enumerate(zip(copies, originals)):
            copy.write_bytes(scrambled(original, random.Random(seed)).encode("latin-1"))
        self.assert_status(casita("fmt", *copies), 0)
        for copy, image, text in zip(copies, images, plain):
            with self.subTest(copy.name):
                self.assertEqual(copy.read_bytes(), text)
                self.assertEqual(self.image_of(copy), image)
