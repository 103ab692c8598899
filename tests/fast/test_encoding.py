"""What `dump` says of machine code, against what GNU objdump reads in the same bytes."""

import re
import subprocess

from tests.bench.measure import KERNELS, kernel_file
from tests.fast import arithmetic
from tests.support import RELEASE, ROOT, CasitaTest, casita

INSTRUCTION = re.compile(r"^ *(\d+) {6}(\S[^#\n]*(?:#\S[^#\n]*)*)", re.MULTILINE)
NOP = b"\x00\xbf"


def plain(text):
    """Leaves out what is only a matter of spelling."""
    text = re.split(r"\t[@;]", text)[0].strip()
    name, _, operands = text.replace("\t", " ").partition(" ")
    name = re.sub(r"\.[wn]$", "", name)
    operands = re.sub(r"^(.*)0x(\w+)$", lambda found: f"{found[1]}@{int(found[2], 16)}", operands)
    operands = operands.replace(", #0]", "]")
    if name in ("negs", "rsbs"):
        name, operands = "negs", operands.removesuffix(", #0")
    if shift := re.fullmatch(r"(\w+, \w+), (lsl|lsr|asr|ror) (#\d+)", operands):
        if name == "mov":
            name, operands = shift[2], f"{shift[1]}, {shift[3]}"
    return f"{name} {operands}"


def mnemonics_of_forms():
    table = (ROOT / "host-compiler/backend/thumb/forms.h").read_text()
    return set(re.findall(r'^    X\(.*"([a-z][a-z0-9.]*) [^"]*"\)', table, re.MULTILINE))


class Encoding(CasitaTest):
    def compare(self, script, board):
        """Gives the mnemonics that were compared."""
        flags = ["--fast", "--strip", "--board", board]
        self.assert_status(casita("build", script, *flags, "-o", self.folder / "image.cbc",
                                  program=RELEASE), 0)
        image = (self.folder / "image.cbc").read_bytes()
        ours = {int(offset): plain(text) for offset, text
                in INSTRUCTION.findall(casita("dump", script, *flags, program=RELEASE).stdout)}

        # Data would lead objdump astray.
        code = bytearray(NOP * (len(image) // 2 + 1))
        for offset in ours:
            size = 4 if image[offset + 1] >= 0xE8 else 2
            code[offset:offset + size] = image[offset:offset + size]
        listing = subprocess.run(
            ["arm-none-eabi-objdump", "-D", "-b", "binary", "-m", "armv7e-m", "--no-show-raw-insn",
             "-M", "force-thumb,reg-names-std", self.write("code.bin", bytes(code))],
            capture_output=True, text=True, check=True).stdout
        theirs = {int(offset, 16): plain(text) for offset, text
                  in re.findall(r"^ *(\w+):\t(?!nop)(.*)", listing, re.MULTILINE)}
        self.assertEqual([(offset, text, theirs.get(offset)) for offset, text in ours.items()
                          if theirs.get(offset) != text][:10], [], script)
        if board == "pico":
            self.assertEqual({text.split()[0] for offset, text in ours.items()
                              if image[offset + 1] >= 0xE8}, {"bl"}, "only Armv6-M may be used")
        return {text.split()[0] for text in ours.values()}

    def test_objdump_reads_every_form_as_it_was_meant(self):
        scripts = [kernel_file(kernel, "casa") for kernel in KERNELS]
        scripts += [self.write(f"{seed}.casa", arithmetic.generate(seed)) for seed in range(30)]
        scripts.append(ROOT / "tests/fast/containers.scaly")
        seen = set()
        for script in scripts:
            for board in ("nucleo-f401re", "pico"):
                seen |= self.compare(script, board)
        self.assertGreater(len(mnemonics_of_forms()), 30)
        self.assertEqual(mnemonics_of_forms() - seen, set())
