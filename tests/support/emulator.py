"""An emulated board that outlives single commands."""

import select
import subprocess

from tests.support import RELEASE, Word

DEADLINE_SECONDS = 60


class Emulator:
    """Runs `casita emulate BOARD FLAGS` until closed. `port` is its serial device."""

    def __init__(self, board: str, *flags: Word) -> None:
        self.process = subprocess.Popen([RELEASE, "emulate", board, *map(str, flags)], text=True,
                                        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
        is_ready = select.select([self.process.stdout], [], [], DEADLINE_SECONDS)[0]
        self.port = self.process.stdout.readline().strip() if is_ready else ""
        if not self.port:
            self.close()
            raise AssertionError(f"the emulator of {board} did not start")

    def close(self) -> None:
        self.process.terminate()
        try:
            self.process.communicate(timeout=DEADLINE_SECONDS)
        finally:
            self.process.kill()

    def __enter__(self) -> "Emulator":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
