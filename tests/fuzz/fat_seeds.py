"""Makes the cards of fat_fuzzer.c, and its first inputs: fat_seeds.py CARD_FOLDER SEED_FOLDER."""

import random
import sys
from pathlib import Path

from tests.parts.cards import BLOCK, Card

KINDS = ({"bits": 16}, {"bits": 16, "is_partitioned": True, "cluster_blocks": 4}, {"bits": 32},
         {"bits": 32, "is_partitioned": True}, {"bits": 32, "tables": 1, "cluster_blocks": 2},
         {"bits": 16, "root_slots": 16})

# As in scripts/fat.scaly.
LIST, READ, EXISTS, MAKE_FOLDER, REMOVE, APPEND, CREATE, WRITE, FLUSH, CLOSE = range(10)
ROOT, CONFIG, LOGS, LONG, DEEP, OLD, LONGER, EMPTY, NEW, FOREIGN, MADE, INNER = range(12)
TOUR = [(LIST, ROOT), (LIST, LOGS), (LIST, OLD), (READ, CONFIG), (READ, LONG), (READ, DEEP),
        (EXISTS, NEW), (APPEND, LONG), (FLUSH, 0), (APPEND, NEW), (WRITE, 0), (CLOSE, 0),
        (CLOSE, 0), (CREATE, FOREIGN), (CLOSE, 0), (MAKE_FOLDER, MADE), (CREATE, INNER), (CLOSE, 0),
        (CREATE, CONFIG), (CLOSE, 0), (APPEND, EMPTY), (CLOSE, 0), (REMOVE, LONGER), (REMOVE, DEEP),
        (REMOVE, OLD), (REMOVE, LONG), (APPEND, LONGER), (CLOSE, 0), (LIST, LOGS), (READ, FOREIGN),
        (REMOVE, MADE)]


def make_card(path, kind):
    card = Card(path, **kind)
    card.put("config.ini", b"speed=3\r\nname=x\n")
    card.put("empty", b"")
    card.mtool("mmd", "::logs", "::logs/old")
    card.put("logs/A rather long name.txt", bytes(3000))
    card.put("logs/old/deep.bin", bytes(4096))
    for name in ("Año número 1.text", "Gone but for its slots", "B.TXT",
                 "a name that is so long that it lies in more than one block of its folder.csv"):
        card.put(f"logs/{name}", bytes(600))
    card.mtool("mdel", "::logs/Gone but for its slots")
    if "root_slots" in kind:
        for number in range(9):
            card.put(f"{number}", b"")
        card.put("filler", bytes(card.free_bytes() - 12 * BLOCK))
    # There is room past the volume for a stray write to land in.
    with path.open("r+b") as image:
        image.truncate(path.stat().st_size + 2048 * BLOCK)


def main(card_folder, seed_folder):
    card_folder.mkdir(parents=True, exist_ok=True)
    seed_folder.mkdir(parents=True, exist_ok=True)
    plan = bytes(byte for action, path in TOUR for byte in (6 << 5 | action, path))
    for number, kind in enumerate(KINDS):
        make_card(card_folder / f"{number}.img", kind)
        for edits in (0, 1, 4):
            damage = random.Random(number).randbytes(8 * edits)
            (seed_folder / f"{number}-{edits}").write_bytes(bytes([number, 0]) + plan + damage)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
