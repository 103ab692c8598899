"""Card images, made and judged by dosfstools and mtools, and scripts that use them."""

import copy
import os
import re
import struct
import subprocess
import tempfile
from pathlib import Path
from textwrap import dedent

from tests.support import RELEASE, CasitaTest, casita

TOOLS = {**os.environ, "PATH": os.environ["PATH"] + ":/usr/sbin:/sbin", "LC_ALL": "C.UTF-8",
         "MTOOLS_SKIP_CHECK": "1"}
BLOCK = 512

# What fsck.fat may say after a power cut. It mentions an unknown count, but passes the card.
LOST, TABLES, CHAIN, ORPHAN = "lost clusters", "tables differ", "long chain", "orphaned name"
FINDINGS = {
    LOST: r"Reclaimed \d+ unused clusters? .*",
    TABLES: r"FATs differ but appear to be intact\.\n  Using first FAT\.",
    CHAIN: r"/.*\n  File size is \d+ bytes, cluster chain length is > .*\n  Truncating file to .*",
    ORPHAN: r"Orphaned long file name part .*\n  Auto-deleting\.",
}
REMARKS = (r"fsck\.fat .*|.*: \d+ files, .*|Leaving filesystem unchanged\.|"
           r"Free cluster summary uninitialized .*")

MOUNT = """; edition: 2
import "fat"
let card SdCard.open(Pin.SCK, Pin.MOSI, Pin.MISO, Pin.CS)?
let fat Fat.mount(card)?
function show[T](outcome: Result[T, CardError]):
    println(if outcome is Error(cause): cause.to_str() else "done")
"""


def tool(*words, check=True):
    return subprocess.run(list(map(str, words)), env=TOOLS, capture_output=True, check=check,
                          timeout=60)


class Card:
    """FAT16 needs over 4,084 clusters, and FAT32 over 65,524."""

    def __init__(self, path, bits=16, is_partitioned=False, cluster_blocks=1, tables=2,
                 root_slots=512):
        self.path, self.start = path, 2048 if is_partitioned else 0
        blocks = (4352 if bits == 16 else 67584) * cluster_blocks
        with path.open("wb") as image:
            if is_partitioned:
                entry = struct.pack("<4xB3xII", 0x0E if bits == 16 else 0x0C, self.start, blocks)
                image.write((bytes(446) + entry).ljust(510, b"\0") + b"\x55\xaa")
            image.truncate((self.start + blocks) * BLOCK)
        tool("mkfs.fat", "-F", bits, "-s", cluster_blocks, "-f", tables, "-n", "CARD",
             *(["-r", root_slots] if bits == 16 else []), "--offset", self.start, path)

    def mtool(self, name, *words, check=True):
        return tool(name, "-i", f"{self.path}@@{self.start * BLOCK}", *words, check=check).stdout

    def put(self, name, contents):
        source = self.path.with_name("contents")
        source.write_bytes(contents)
        self.mtool("mcopy", source, f"::{name}")

    def get(self, name):
        """Empty if there is no such file."""
        return self.mtool("mtype", f"::{name}", check=False)

    def paths(self):
        return sorted(line[3:] for line in self.mtool("mdir", "-/", "-b").decode().splitlines())

    def write_at(self, offset, data):
        with self.path.open("r+b") as image:
            image.seek(offset)
            image.write(data)

    def copy(self, name):
        other = copy.copy(self)
        other.path = self.path.with_name(name)
        tool("cp", "--sparse=always", self.path, other.path)
        return other

    def is_in_second_table(self, number):
        with self.path.open("rb") as image:
            image.seek(self.start * BLOCK)
            reserved, short_size, size = struct.unpack("<14xH6xH12xI", image.read(40))
        return (number - self.start - reserved) // (short_size or size) == 1

    def free_bytes(self):
        return int(re.search(rb"([\d ]+) bytes free", self.mtool("mdir"))[1].replace(b" ", b""))

    def check(self):
        volume = self.path
        if self.start:
            volume = self.path.with_name("volume")
            tool("dd", f"if={self.path}", f"of={volume}", "bs=1M", "skip=1", "conv=sparse")
        return tool("fsck.fat", "-n", volume, check=False)

    def findings(self):
        """The keys of FINDINGS that fsck.fat reports, and any other line that it prints."""
        report = self.check()
        text = re.sub(f"(?m)^({REMARKS})$", "", (report.stdout + report.stderr).decode())
        for name, pattern in FINDINGS.items():
            text = re.sub(f"(?m)^{pattern}$", name, text)
        return set(text.splitlines()) - {""}

    def contents(self):
        """Each file's bytes by its path, and None for each folder."""
        with tempfile.TemporaryDirectory(dir=self.path.parent) as folder:
            self.mtool("mcopy", "-s", "::*", folder)
            return {str(path.relative_to(folder)): None if path.is_dir() else path.read_bytes()
                    for path in Path(folder).rglob("*")}


class CardTest(CasitaTest):
    def card(self, **kind):
        return Card(self.folder / "card.img", **kind)

    def play(self, source, *flags, keys="", later="", **options):
        self.write("card.txt", f"0 part sdcard CS image=card.img {keys}\n{later}")
        return self.run_source(MOUNT + dedent(source), "--stimulus", "card.txt", "--strict", *flags,
                               name="script.scaly", **options)

    def build(self, name, source):
        """Gives a function that runs the script, which spares compiling it each time."""
        self.assert_status(self.run_source(MOUNT + dedent(source), command="build",
                                           name=f"{name}.scaly", program=RELEASE), 0)

        def run(keys="", later=""):
            self.write("card.txt", f"0 part sdcard CS image=card.img {keys}\n{later}")
            return casita("run", f"{name}.cbc", "--stimulus", "card.txt", program=RELEASE,
                          cwd=self.folder)
        return run

    def assert_sound(self, card):
        report = card.check()
        self.assertEqual((report.returncode, len(report.stdout.splitlines())), (0, 2),
                         report.stdout.decode())
