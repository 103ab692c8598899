"""Prints how often each opcode, and each pair, stands in the images of all cases and examples.

The packed opcodes and the fused ones were chosen from these counts. Run it as
`python3 -m tests.bench.opcode_counts`.
"""

import re
from collections import Counter
from pathlib import Path

from tests.support import RELEASE, ROOT, casita

MOST_PAIRS = 40


def instructions(script: Path) -> list[str]:
    """Each opcode with its first operand if that is a slot or a small number."""
    listing = casita("dump", script, "--strip", program=RELEASE).stdout
    return re.findall(r"^ +\d+  (\w+(?: (?:s\d+|-?\d)\b)?)", listing, re.MULTILINE)


def main() -> None:
    singles: Counter[str] = Counter()
    pairs: Counter[str] = Counter()
    for folder in ("tests/cases", "examples"):
        for script in sorted((ROOT / folder).rglob("*.casa")):
            found = instructions(script)
            names = [instruction.split()[0] for instruction in found]
            singles.update(found)
            pairs.update(f"{first}; {second}" for first, second in zip(names, names[1:]))
    for text, count in singles.most_common() + pairs.most_common(MOST_PAIRS):
        print(f"{count:6}  {text}")


if __name__ == "__main__":
    main()
