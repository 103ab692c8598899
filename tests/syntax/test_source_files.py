"""Files as people save them, in every source language."""

from tests.support import RELEASE, CasitaTest, casita

EXPECTED = "25 °C\n🌡\n"
PROGRAMS = {
    "a b.casa": '# température\n\t"25 °C\n🌡\\n" print',
    "classic.casa": '# edition: classic\n"25 °C\n🌡" print # é',
    "a.spaz": '"25 °C\n🌡"\n\tprintln',
    "a.scaly": '; température\nlet text "25 °C\n🌡"\ntext',
}


class SavedFiles(CasitaTest):
    def test_every_encoding_and_line_end_gives_the_same_program(self):
        for name, text in PROGRAMS.items():
            windows = text.replace("\n", "\r\n")
            for number, saved in enumerate([
                    text.encode(), windows.encode("utf-8-sig"), windows.encode("utf-16"),
                    text.encode("utf-16-be"), text.encode("utf-32"),
                    text.replace("\n", "\r").encode(), windows.encode() + b"\r\n\x1a"]):
                with self.subTest(name=name, number=number):
                    self.assert_prints(self.run_source(saved, name=name), EXPECTED)

    def test_lookalike_characters_are_named(self):
        for name in ("a.casa", "a.spaz", "a.scaly"):
            for text, phrase in [("1\n“on”", "curly quote"), ('1\n"on”', "curly quote"),
                                 ("1\n2\u00a03", "no-break space"), ("1\n–2", "dash")]:
                with self.subTest(name=name, text=text):
                    self.assert_status(self.run_source(text, name=name), 1, phrase, f"{name}:2:")
            with self.subTest(name=name):
                self.assert_status(self.run_source("“on”".encode("cp1252"), name=name), 1, "curly")

    def test_a_legacy_code_page_is_refused_only_where_it_would_show(self):
        self.assert_prints(self.run_source("1 print # 25 °C".encode("cp1252")), "1")
        for name in ("a.casa", "a.spaz", "a.scaly"):
            outcome = self.run_source('\n"25 °C"'.encode("cp1252"), name=name)
            self.assert_status(outcome, 1, "legacy code page", "\\xB0", f"{name}:2:5")

    def test_a_binary_file_is_refused_without_reaching_the_terminal(self):
        outcome = self.run_source(b"\x7fELF\x1b[2J\x00\x00\xff")
        self.assert_status(outcome, 1, "not source text")
        self.assertNotIn("\x1b", outcome.stderr)

    def test_source_is_limited_exactly(self):
        half = 16 << 20
        self.write("other.casa", "#" * half)
        main = 'import "other" 1 print'
        self.assert_prints(self.run_source(main.ljust(half), program=RELEASE), "1")
        outcome = self.run_source(main.ljust(half + 1), program=RELEASE)
        self.assert_status(outcome, 1, "limit of 32 MB of source")

    def test_an_endless_import_is_refused(self):
        self.assert_status(self.run_source('import "/dev/zero"'), 1, "limit of 32 MB of source")


class Imports(CasitaTest):
    def test_a_module_is_sought_beside_the_file_then_in_folders_then_built_in(self):
        self.write("app/main.casa", 'import "a" import "b" import "log"')
        self.write("app/a.casa", '"near " print')
        self.write("lib/a.casa", '"far " print')
        self.write("lib/b.casa", '"folder " print')
        self.write("lib/log.casa", '"own" print')
        outcome = casita("run", "app/main.casa", "-L", "lib", cwd=self.folder)
        self.assert_prints(outcome, "near folder own")

    def test_a_file_does_not_find_itself(self):
        self.assert_prints(self.run_source('import "std" "x" println', name="std.casa"), "x\n")

    def test_a_file_loads_once_however_it_is_spelt(self):
        self.write("lib/a.casa", '"a" print import "../script.casa"')
        (self.folder / "link.casa").symlink_to("lib/a.casa")
        outcome = self.run_source('import "lib/a.casa" import "./lib/../lib//a.casa" import "link"')
        self.assert_prints(outcome, "a")

    def test_the_image_tells_nothing_of_where_the_files_were(self):
        for place, library in (("one", "lib"), ("two", "elsewhere/deep")):
            main = self.write(f"{place}/main.casa", 'import "bus" crc print')
            bus = self.write(f"{place}/{library}/bus.casa", "fn crc { 7 }")
            built = casita("build", main, "-L", bus.parent, "-o", self.folder / f"{place}.cbc")
            self.assert_status(built, 0)
        self.assertEqual(*((self.folder / name).read_bytes() for name in ("one.cbc", "two.cbc")))

    def test_a_missing_import_says_what_to_do(self):
        for spelling, phrase in [("gipo", "did you mean `gpio`"), ("motor", "-L"),
                                 ("lib/x.casa", "no file lib/x.casa"), ("events", "no module"),
                                 ("argparse", "no operating system")]:
            self.assert_status(self.run_source(f'import "{spelling}"'), 1, phrase)

    def test_import_depth_is_limited_exactly(self):
        for depth in range(1, 256):
            self.write(f"m{depth}.casa", f'import "m{depth + 1}"')
        self.write("m256.casa", 'import "std" "deep" println')
        self.assert_prints(self.run_source('import "m1"'), "deep\n")
        self.write("m0.casa", 'import "m1"')
        self.assert_status(self.run_source('import "m0"'), 1, "limit of 256 imports")
