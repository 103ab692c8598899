"""The STM32 model run directly, for the options that `casita emulate` does not offer."""

import os
import pty
import select
import subprocess
import time
import tty
from pathlib import Path

from tests.support import BUILD, Word

DEADLINE_SECONDS = 60
FLASH_KILOBYTES = {"bluepill-f103": 64, "stm32vldiscovery": 128, "nucleo-f401re": 512,
                   "blackpill-f411": 512, "netduinoplus2": 1024}
BOARDS = list(FLASH_KILOBYTES)
F1, F4 = "bluepill-f103", "nucleo-f401re"


def write_flash(board: str, path: Path, front: bytes) -> Path:
    path.write_bytes(front.ljust(1024 * FLASH_KILOBYTES[board], b"\xFF"))
    return path


def write_fresh_flash(board: str, path: Path, build: Path = BUILD) -> Path:
    return write_flash(board, path, (build / board / "firmware.bin").read_bytes())


def model_command(board: str, flash: Path, *options: Word) -> list[str]:
    return [str(word) for word in (BUILD / "emulators/stm32-model", board, flash, *options)]


class Model:
    """Runs until closed, with its console on the serial device `port`."""

    def __init__(self, board: str, flash: Path, *options: Word) -> None:
        board_end, self.terminal = pty.openpty()
        tty.setraw(self.terminal)
        self.port = os.ttyname(self.terminal)
        self.process = subprocess.Popen(model_command(board, flash, *options), stdin=board_end,
                                        stdout=board_end, stderr=subprocess.PIPE, text=True)
        os.close(board_end)

    def type(self, text: str) -> None:
        os.write(self.terminal, text.encode())

    def read_until(self, ending: str) -> str:
        text = b""
        deadline = time.monotonic() + DEADLINE_SECONDS
        while not text.endswith(ending.encode()):
            left = deadline - time.monotonic()
            if left <= 0 or not select.select([self.terminal], [], [], left)[0]:
                raise AssertionError(f"no {ending!r} came after {text[-200:]!r}")
            text += os.read(self.terminal, 1)
        return text.decode(errors="replace")

    def __enter__(self) -> "Model":
        return self

    def __exit__(self, *exception: object) -> None:
        self.process.terminate()
        try:
            _, complaint = self.process.communicate(timeout=DEADLINE_SECONDS)
        finally:
            self.process.kill()
            os.close(self.terminal)
        if self.process.returncode != 0:
            raise AssertionError(complaint)
