"""Writes docs/opcodes.md from core/vm/opcodes.h: `python3 -m tests.vm.opcode_page`."""

import subprocess
from typing import Iterator, NamedTuple

from tests.support import ROOT

PAGE = ROOT / "docs" / "opcodes.md"

INTRODUCTION = """# Opcodes

This page is made from `core/vm/opcodes.h` by `python3 -m tests.vm.opcode_page`.
[The bytecode](bytecode.md) explains the machine and the kinds of operand. `a` is the accumulator,
`s[]` the frame, `x` and `y` the operands, and `k` an opcode's place in its range.

| Opcode | Name | `x` | `y` | Meaning |
|---|---|---|---|---|
"""


class Row(NamedTuple):
    first: int
    size: int
    name: str
    operands: list[str]
    meaning: str


def rows() -> Iterator[Row]:
    source = ('#define __ASSEMBLER__\n#include "core/vm/opcodes.h"\n'
              "#define ROW(name, size, k, x, y, flow, path, text) @ name size x y text\n"
              "OPCODES(ROW)\n")
    expanded = subprocess.run(["cc", "-E", "-P", "-I", ROOT, "-"], input=source, text=True,
                              capture_output=True, check=True).stdout
    first = 0
    for row in expanded.split("@")[1:]:
        name, size, x, y, meaning = row.split(maxsplit=4)
        yield Row(first, int(size), name, [x, y], meaning.strip().strip('"'))
        first += int(size)


def page() -> str:
    text = INTRODUCTION
    for row in rows():
        numbers = f"{row.first}–{row.first + row.size - 1}" if row.size > 1 else str(row.first)
        operands = ["" if kind == "NONE" else kind for kind in row.operands]
        cells = [numbers, f"`{row.name.lower()}`", *operands, row.meaning.replace("|", "\\|")]
        text += "| " + " | ".join(cells) + " |\n"
    return text


if __name__ == "__main__":
    PAGE.write_text(page())
