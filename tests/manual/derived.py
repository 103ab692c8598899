"""Makes the parts of the manual that follow from the product. `make refresh-docs` writes them."""

import csv
import re
import shlex
import struct
import tempfile
import zlib
from pathlib import Path
from statistics import geometric_mean

from tests.bench import measure
from tests.manual.pages import BLOCK, DOCS, LANGUAGES, PAGES, README, table
from tests.parts.test_display import read_png
from tests.support import BUILD, RELEASE, ROOT, casita

PICTURE = DOCS / "room.png"
PICTURE_SCALE = 3
PEERS = {"MicroPython": "micropython", "Its viper": "micropython-viper", "Lua 5.4": "lua64",
         "wasm3": "wasm3"}
PEER_FIRMWARE = {"wasm3": "wasm3", "Lua 5.4.8": "lua", "MicroPython 1.28": "micropython",
                 "MicroPython's minimal port": "micropython-minimal"}


def transcript(shown: str, language: str, program: str) -> str:
    """Runs the `$ casita ...` on the first line.

    The program before it is the file that it names, or `main`. A file of `examples/` is itself."""
    command = shown.splitlines()[0]
    prompt, name, *words = shlex.split(command)
    assert (prompt, name) == ("$", "casita"), command
    script = next((word for word in words if word.endswith(LANGUAGES)), f"main.{language}")
    with tempfile.TemporaryDirectory() as temporary:
        folder = ROOT if script.startswith("examples/") else Path(temporary)
        if folder != ROOT:
            (folder / script).write_text(program)
        outcome = casita(*words, program=RELEASE, cwd=folder)
    assert outcome.status == 0, outcome.stderr
    lines = outcome.stdout.splitlines()
    # `...` before and after marks an excerpt, from the line that begins with the same word.
    excerpt = shown.splitlines()[2:-1]
    if shown.splitlines()[1:2] == ["..."]:
        start = [line.split()[:1] for line in lines].index(excerpt[0].split()[:1])
        lines = ["...", *lines[start:start + len(excerpt)], "..."]
    return "\n".join([command, *lines, ""])


def with_transcripts(text: str) -> str:
    """The page, with each `console` block as the command now prints it."""
    language = program = ""

    def renew(block: re.Match) -> str:
        nonlocal language, program
        if block[1] in LANGUAGES:
            language, program = block.groups()
        if block[1] != "console":
            return block[0]
        return f"```console\n{transcript(block[2], language, program)}```"

    return BLOCK.sub(renew, text)


def kilobytes(least: int, most: int) -> str:
    return str(least) if least == most else f"{least} to {most}"


def built_firmware() -> tuple[str, str, str]:
    """The boards with the smallest and the largest firmware, and that range in KB."""
    boards = [path.stem for path in (ROOT / "boards").glob("*.h")
              if path.stem not in ("board", "pins")]
    sizes = {board: measure.flash_bytes(BUILD / board / "firmware.elf") for board in boards}
    least, *_, most = sorted(boards, key=lambda board: (sizes[board], board))
    return least, most, kilobytes(round(sizes[least] / 1024), round(sizes[most] / 1024))


def peer_firmware() -> dict[str, str]:
    with open(measure.HERE / "peer_firmware.tsv", newline="") as rows:
        return {row["firmware"]: kilobytes(int(row["least_kb"]), int(row["most_kb"]))
                for row in csv.DictReader(rows, delimiter="\t")}


def with_firmware_sizes(text: str) -> str:
    """benchmarks.md, with the first two cells of each row of its table of firmware renewed."""
    least, most, size = built_firmware()
    rows = {r"Casita, from `\S+` to `\S+`": f"Casita, from `{least}` to `{most}` | {size}"}
    rows |= {re.escape(label): f"{label} | {peer_firmware()[peer]}"
             for label, peer in PEER_FIRMWARE.items()}
    for label, cells in rows.items():
        text, count = re.subn(rf"^\| {label} \|[^|]*", f"| {cells} ", text, flags=re.MULTILINE)
        assert count == 1, f"benchmarks.md has lost the row of {label}"
    return text


def comparison() -> str:
    """The README's table, from benchmarks.md, the built firmware and the peers' records."""
    def figures(corner: str, *headings: str) -> dict[str, tuple[int, ...]]:
        rows = table(DOCS / "benchmarks.md", corner)
        return {kernel: tuple(int(rows[kernel][heading].replace(",", "")) for heading in headings)
                for kernel in measure.INTEGER_KERNELS}

    native = figures("Kernel", "C")
    columns = {"Casita": figures("Kernel", "Instructions", "Image bytes"),
               "With `--fast`": figures("With `--fast`", "Instructions", "Image bytes")}
    for heading, peer in PEERS.items():
        columns[heading] = {kernel: pair for (kernel, name), pair in measure.peers().items()
                            if name == peer and kernel in native}

    def row(label: str, owner: str, is_size: bool = False) -> str:
        kernels = columns[owner].keys()
        cells = [label.format(len(kernels))]
        for column in columns.values():
            if not kernels <= column.keys():
                cells.append("")
            elif is_size:
                cells.append(f"{sum(column[kernel][1] for kernel in kernels):,}")
            else:
                mean = geometric_mean(column[kernel][0] / native[kernel][0] for kernel in kernels)
                cells.append(f"{mean:.1f}")
        return "| " + " | ".join(cells) + " |\n"

    flash = peer_firmware()
    return (f"| | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}\n"
            + row("Instructions over C's, all {} integer kernels", "Casita")
            + row("The {} that were written for viper", "Its viper")
            + row("The {} that were run on wasm3", "wasm3")
            + row("Bytes of code, all {}", "Casita", is_size=True)
            + f"| Firmware, KB | {built_firmware()[2]} | the same | {flash['micropython']}; "
            f"{flash['micropython-minimal']} minimal | | {flash['lua']} | {flash['wasm3']} |\n")


def current_text(page: Path) -> str:
    text = with_transcripts(page.read_text())
    if page == README:
        text, count = re.subn(r"\| \| Casita \|.*\n(\|.*\n)+", comparison(), text)
        assert count == 1, "the README has lost its comparison"
    return with_firmware_sizes(text) if page.name == "benchmarks.md" else text


def current_picture() -> bytes:
    """Runs the README's own command. The result is enlarged, as a browser would blur it."""
    command = re.search(r"^casita (run .*--screen) ", README.read_text(), re.MULTILINE)
    assert command, "the README has lost the command for its picture"
    with tempfile.TemporaryDirectory() as folder:
        screen = Path(folder) / "screen.png"
        outcome = casita(*command[1].split(), screen, program=RELEASE)
        assert outcome.status == 0, outcome.stderr
        size, lit = read_png(screen)
    width, height = (side * PICTURE_SCALE for side in size)
    rows = b""
    for y in range(height):
        bits = "".join("01"[(x // PICTURE_SCALE, y // PICTURE_SCALE) in lit] for x in range(width))
        rows += b"\0" + int(bits, 2).to_bytes(width // 8, "big")
    # Uncompressed, so that the bytes do not depend on the release of zlib.
    chunks = (b"IHDR" + struct.pack(">IIBBBBB", width, height, 1, 0, 0, 0, 0),
              b"IDAT" + zlib.compress(rows, 0), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks)


if __name__ == "__main__":
    PICTURE.write_bytes(current_picture())
    for path in PAGES:
        path.write_text(current_text(path))
