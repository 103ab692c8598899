"""A power cut after each write. One run gives the writes, which are then made one by one."""

from tests.parts.cards import BLOCK, CHAIN, LOST, ORPHAN, TABLES, CardTest
from tests.support import RELEASE

LOG, NEW = "logs/Temperatures.csv", "logs/A new folder"
SPLIT = "logs/" + "A name that mtools spreads over two blocks " * 3 + "of its folder"
WHOLE = "logs/" + "n" * 190
FILES = {LOG: b"a" * 500, "old.txt": b"o" * 1500, "kept.txt": b"k" * 1500, "logs/In the way": b"",
         "filler": b"f" * 240 * BLOCK, SPLIT: b"s" * 600}


def adding(path, letter, count):
    return (f'log.write_str("{letter}".repeat({count}))?: log.flush()?',
            lambda files: files | {path: files[path] + letter.encode() * count})


def setting(code, path, contents):
    return code, lambda files: files | {path: contents}


def removing(path):
    return f'fat.remove("{path}")?', lambda files: {p: c for p, c in files.items() if p != path}


# Each step must happen whole or not at all. The third column is what it may leave, at one cut,
# beside lost clusters and tables that differ.
STEPS = [
    (f'var log fat.append("{LOG}")?', lambda files: files, None),
    (*adding(LOG, "b", 12), None),
    (*adding(LOG, "c", 100), CHAIN),  # from one block of the table to another
    (*adding(LOG, "d", 100), None),
    (*adding(LOG, "e", 400), CHAIN),
    (*adding(LOG, "f", 2100), CHAIN),  # across the end of a block of the table
    (*removing(SPLIT), ORPHAN),
    (*setting(f'log.close()?: set log: fat.append("{WHOLE}")?', WHOLE, b""), None),  # grows `logs`
    (*adding(WHOLE, "g", 600), None),
    (*setting(f'log.close()?: fat.make_folder("{NEW}")?', NEW, None), None),
    (*setting('fat.create("kept.txt")?.close()?', "kept.txt", b""), None),
    (*removing("old.txt"), None),
    (*removing(NEW), None),
    (*removing(LOG), None),
]


def writes_by_step(trace):
    """A block's data and checksum are the last bytes on the wire, but for the one that follows."""
    steps, writes, sent = [], [], bytearray()
    for _, kind, *words in map(str.split, trace.splitlines()):
        if kind == "spi":
            sent.append(int(words[0], 16))
        elif kind == "part":
            writes.append((int(words[-1]), bytes(sent[-BLOCK - 1:-1])))
        elif [kind, *words] == ["pin", "LED", "1"]:
            steps.append(writes)
            writes = []
    return steps


class PowerCuts(CardTest):
    def test_fat16(self):
        self.cut_everywhere(bits=16)

    def test_fat32(self):
        self.cut_everywhere(bits=32)

    def cut_everywhere(self, **kind):
        card = self.card(**kind)
        card.mtool("mmd", "::logs")
        for path, contents in FILES.items():
            card.put(path, contents)
        # The script runs on the first card, and the writes are repeated on the second.
        twin = card.copy("twin.img")
        source = "".join(f"{code}\nled.high(): led.low()\n" for code, *_ in STEPS)
        self.assert_status(self.play("let led Pin.LED.output()\n" + source, "--trace", "trace.txt",
                                     program=RELEASE), 0)
        steps = writes_by_step((self.folder / "trace.txt").read_text())
        self.assertEqual(len(steps), len(STEPS))
        restart = self.build("restart", f"""
            if fat.exists("{LOG}")?: fat.append("{LOG}")?.close()?
            fat.remove("logs/absent").is_ok()""")
        after = FILES | {"logs": None}
        for (code, change, leftover), writes in zip(STEPS, steps):
            before, after, blemishes = after, change(after), []
            for number, block in writes:
                twin.write_at(number * BLOCK, block)
                files, found = twin.contents(), twin.findings() - {LOST}
                self.assertTrue(files in (before, after), code)
                self.assertEqual(TABLES in found, twin.is_in_second_table(number), code)
                blemishes += found - {TABLES}
                if found:
                    twin.copy("card.img")
                    self.assert_status(restart(), 0)
                    self.assertLessEqual(card.findings(), {LOST}, code)
                    self.assertTrue(card.contents() == files, code)
            self.assertEqual(blemishes, [leftover] if leftover else [], code)
            self.assertTrue(twin.contents() == after, code)
            self.assert_sound(twin)
