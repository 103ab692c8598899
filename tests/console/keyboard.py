"""A person at `casita console`, through a real pseudo-terminal."""

import fcntl
import os
import re
import struct
import subprocess
import termios

from tests.device.serial_lines import DEADLINE_SECONDS, Terminal
from tests.support import SANITIZED

ESCAPES = r"\x1b\[[0-9;]*[A-Za-z]"


class Keyboard(Terminal):
    def __init__(self, folder, *flags):
        self.descriptor, self.near_end = os.openpty()
        fcntl.ioctl(self.descriptor, termios.TIOCSWINSZ, struct.pack("4H", 50, 200, 0, 0))
        self.modes = termios.tcgetattr(self.near_end)
        self.unread = b""
        self.process = subprocess.Popen(
            [SANITIZED, "console", *map(str, flags)], cwd=folder, start_new_session=True,
            stdin=self.near_end, stdout=self.near_end, stderr=self.near_end,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
            env={**os.environ, "TERM": "xterm", "XDG_STATE_HOME": str(folder), "HOME": str(folder)})
        self.greeting = self.expect("> ")

    def enter(self, keys):
        """Types a line. Returns what shows up to the next prompt, and that prompt."""
        self.type(keys + "\r")
        self.expect("\n")
        return self.until_prompt()

    def until_prompt(self):
        shown = ""
        while not re.search(r"(\A|\n)(\[.*\] )?> \Z", shown):
            shown += re.sub(ESCAPES, "", self.expect("> ").replace("\r", "")) + "> "
        output, _, prompt = shown.rpartition("\n")
        return output, prompt

    def ask(self, line):
        return self.enter(line)[0]

    def end(self):
        """Presses Ctrl-D, and returns the exit status."""
        self.type("\x04")
        return self.process.wait(DEADLINE_SECONDS)

    def close(self):
        self.process.terminate()
        self.process.wait(DEADLINE_SECONDS)
        os.close(self.descriptor)
        os.close(self.near_end)
