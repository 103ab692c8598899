"""Runs scripts against the models of parts, and has sigrok-cli judge what was on the wires."""

import fcntl
import os
import pty
import struct
import subprocess
import termios
from pathlib import Path

from tests.support import RELEASE, SANITIZED, CasitaTest, Outcome, Word, casita

SIMULATOR = ("--board", "pico")
PICO = ("--emulate", "pico")
F4 = ("--emulate", "blackpill-f411")


def sigrok(trace: Path, decoders: str, annotations: str, downsample: int = 1) -> list[str]:
    """What sigrok's decoders find, as in `sigrok(path, "uart:rx=RX", "uart=rx-data")`.

    It makes a sample of every tick, so `downsample` a long trace of a slow protocol."""
    command = ["sigrok-cli", "-I", f"vcd:downsample={downsample}", "-i", str(trace),
               "-P", decoders, "-A", annotations]
    outcome = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert outcome.returncode == 0 and not outcome.stderr, outcome.stderr
    return [line.partition(": ")[2] for line in outcome.stdout.splitlines()]


def ticks_in_microsecond(trace: Path) -> int:
    with trace.open() as file:
        return 100 if "$timescale 10 ns" in file.read(200) else 1


def i2c_messages(trace: Path) -> list[str]:
    """Such as "76 write f7", "76 read 80 00" and "3c nack". "nack" follows a refused byte."""
    downsample = max(ticks_in_microsecond(trace) // 5, 1)
    messages: list[str] = []
    for found in sigrok(trace, "i2c:scl=SCL:sda=SDA", "i2c=addr-data:warnings", downsample):
        kind, _, byte = found.lower().partition(": ")
        if kind.startswith("address"):
            messages.append(f"{byte} {kind.split()[1]}")
        elif kind.startswith("data"):
            messages[-1] += " " + byte
        elif kind == "nack" and messages[-1].count(" ") == 1:
            messages[-1] = messages[-1][:2] + " nack"
        elif kind == "nack" and "write" in messages[-1]:
            messages[-1] += " nack"
        else:
            assert kind in ("start", "start repeat", "stop", "ack", "nack", "read", "write"), found
    return messages


def read_to_end(terminal: int) -> bytes:
    text = b""
    try:
        while more := os.read(terminal, 65536):
            text += more
    except OSError:
        pass
    return text


def in_terminal(rows: int, columns: int, *words: Word) -> str:
    """All that a command writes to a terminal of that size."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
    with subprocess.Popen([SANITIZED, *words], stdout=theirs,
                          env={**os.environ, "TERM": "xterm"}) as process:
        os.close(theirs)
        shown = read_to_end(ours)
    os.close(ours)
    assert process.returncode == 0, shown
    return shown.decode()


class PartsTest(CasitaTest):
    """A subclass for each of SIMULATOR, PICO and F4 sets `target`."""

    target: tuple[str, ...] = SIMULATOR

    @property
    def vcd(self) -> Path:
        return self.folder / "trace.vcd"

    @property
    def downsample(self) -> int:
        """What gives `sigrok` one sample of `vcd` each microsecond."""
        return 100 if "$timescale 10 ns" in self.vcd.read_text()[:200] else 1

    def run_parts(self, source: str, stimulus: str, *flags: Word, status: int = 0) -> Outcome:
        """Runs Scaly if the source starts with `; edition: 2`, and otherwise Casa."""
        is_scaly = source.lstrip().startswith(";")
        script = self.write("script.scaly" if is_scaly else "script.casa", source.lstrip())
        outcome = casita("run", script, *self.target, "--strict", "--stimulus",
                         self.write("stimulus.txt", stimulus), *flags,
                         program=RELEASE if "--emulate" in self.target else SANITIZED)
        self.assert_status(outcome, status)
        return outcome
