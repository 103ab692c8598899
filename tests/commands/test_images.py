"""`build`, `check` and `dump`, and images as input."""

import os

from tests.support import CasitaTest, casita

HELLO = 'import "std"\nfn greet name:str { f"hello {name}" println }\n"world" greet\n'


class Images(CasitaTest):
    def here(self, *words):
        return casita(*words, cwd=self.folder)

    def build(self, source=HELLO, *flags):
        self.assert_prints(self.run_source(source, *flags, command="build"), "")
        return (self.folder / "script.cbc").read_bytes()

    def test_an_image_runs_without_its_source(self):
        self.build()
        (self.folder / "script.casa").unlink()
        self.assert_prints(self.here("run", "script.cbc"), "hello world\n")

    def test_an_image_is_the_same_from_any_folder(self):
        image = self.build()
        self.assert_status(casita("build", self.folder / "script.casa", "-o", self.folder / "b"), 0)
        self.assertEqual((self.folder / "b").read_bytes(), image)

    def test_strip_leaves_the_sources_out(self):
        self.assertIn(HELLO.encode(), self.build())
        self.assertNotIn(b"greet", self.build(HELLO, "--strip"))
        self.assert_prints(self.here("run", "script.cbc"), "hello world\n")

    def test_importing_the_library_costs_nothing(self):
        bare = self.build("1 print", "--strip")
        for module in ("std", "math", "parser", "json", "log", "timer"):
            self.assertEqual(self.build(f'import "{module}" 1 print', "--strip"), bare, module)

    def test_a_failed_build_keeps_the_old_image(self):
        image = self.build()
        self.assert_status(self.run_source("1 +", command="build"), 1, "STACK_UNDERFLOW")
        self.assertEqual((self.folder / "script.cbc").read_bytes(), image)
        self.assertCountEqual(os.listdir(self.folder), ["script.casa", "script.cbc"])

    def test_build_never_overwrites_a_source(self):
        self.write("part.casa", "1 print")
        for target in ("./script.casa", "part.casa"):
            outcome = self.run_source('import "part"', "-o", target, command="build")
            self.assert_status(outcome, 2, "would overwrite")
        self.assert_prints(self.here("run", "script.casa"), "1")

    def test_an_output_that_cannot_be_written(self):
        outcome = self.run_source(HELLO, "-o", "missing/a.cbc", command="build")
        self.assert_status(outcome, 1, "cannot write missing/a.cbc")

    def test_a_file_that_cannot_be_read(self):
        self.assert_status(self.here("run", "none.casa"), 1, "none.casa", "No such file")
        self.assert_status(self.here("check", "."), 1, "Is a directory")

    def test_damage_anywhere_is_refused(self):
        image = self.build()
        places = [*range(12), *range(12, len(image), 13)]
        flipped = [image[:i] + bytes([image[i] ^ 0x10]) + image[i + 1:] for i in places]
        for damaged in flipped + [image[:size] for size in (0, 1, 5, 20, len(image) - 1)]:
            outcome = self.run_source(damaged, name="damaged.cbc")
            self.assert_status(outcome, 1, "damaged.cbc")
            self.assertEqual((outcome.stdout, outcome.stderr.count("\n")), ("", 1))

    def test_compiler_flags_are_not_ignored_for_an_image(self):
        self.build()
        self.assert_status(self.here("run", "script.cbc", "--stack", "1K"), 2, "compiled already")

    def test_an_image_for_another_board(self):
        self.build('import "gpio"\nPin::LED.output.toggle\n', "--board", "pico")
        outcome = self.here("run", "script.cbc", "--board", "bluepill-f103")
        self.assert_status(outcome, 1, "built for the board pico")

    def test_a_script_too_large_for_the_board(self):
        source = "20000 alloc = block  1 block store8  block load8 print"
        for command in ("build", "run"):
            outcome = self.run_source(source, "--board", "stm32vldiscovery", command=command)
            self.assert_status(outcome, 1)
            self.assertRegex(outcome.stderr, r"needs 20\d\d\d bytes.* \d{4}\b")
        self.assertFalse((self.folder / "script.cbc").exists())

    def test_check_runs_nothing(self):
        self.assert_prints(self.run_source(HELLO, command="check"), "")
        outcome = self.run_source('\n1 "a" +', "--error-format=short", command="check")
        self.assert_status(outcome, 1, "script.casa:2:7: error: ")

    def test_dump(self):
        self.build()
        for words in ("script.casa", "script.cbc", "script.casa --ir", "script.cbc --ir"):
            outcome = self.here("dump", *words.split())
            self.assert_status(outcome, 0)
            self.assertIn("hello ", outcome.stdout)
        self.build(HELLO, "--strip")
        self.assertIn("hello ", self.here("dump", "script.cbc").stdout)
        self.assert_status(self.here("dump", "script.cbc", "--ir"), 1, "sources")
