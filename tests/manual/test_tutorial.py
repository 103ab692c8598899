"""Follows the tutorial's last chapter to the letter, in both languages."""

from tests.manual.pages import BLOCK, DOCS
from tests.parts.test_display import read_png
from tests.support import RELEASE, CasitaTest, casita

CHAPTER = (DOCS / "tutorial.md").read_text().partition("## A whole device")[2]


class WholeDevice(CasitaTest):
    def follow(self, language):
        blocks = BLOCK.findall(CHAPTER)
        texts = dict(reversed(blocks))
        folder = self.folder / language
        folder.mkdir()
        for line in "".join(text for kind, text in blocks if kind == "sh").splitlines():
            command, *words = line.replace("scaly", language).split()
            if command == "cd":
                folder /= words[0]
                (folder / f"main.{language}").write_text(texts[language])
                (folder / "parts.txt").write_text(texts["text"])
                continue
            outcome = casita(*words, program=RELEASE, cwd=folder)
            self.assertEqual((outcome.status, outcome.stderr), (0, ""), line + outcome.stdout)
        self.assertEqual((folder / f"main.{language}").read_text(), texts[language])
        trace = (folder / "trace.txt").read_text().splitlines()
        self.assertEqual([line.split()[-1] for line in trace if "servo" in line], ["0", "45", "80"])
        return read_png(folder / "vent.png")[1]

    def test_both_languages_make_the_same_device(self):
        lit = self.follow("scaly")
        self.assertGreater(len(lit), 100)
        self.assertEqual(self.follow("casa"), lit)
