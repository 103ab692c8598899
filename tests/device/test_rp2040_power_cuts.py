"""A power cut at every flash step of an update, on the Pico's release firmware."""

import os
import shutil
import subprocess
import tty

from tests.device.board_test import BoardTest
from tests.support import BUILD, IS_THOROUGH, ROOT

FEWEST_CUTS = 1000 if IS_THOROUGH else 200


class PowerCuts(BoardTest):
    model_options = ()

    def record_update(self, source):
        """Gives the log of the flash steps that storing the script takes."""
        log = self.folder / "steps.txt"
        flash = shutil.copy(self.flash_file, self.folder / "updated.bin")
        board_end, port_end = os.openpty()
        tty.setraw(port_end)
        self.addCleanup(os.close, board_end)
        self.addCleanup(os.close, port_end)
        self.port = os.ttyname(port_end)
        with subprocess.Popen(["node", BUILD / "emulators/rp2040/main.js", "pico", flash,
                               "--symbols", BUILD / "pico/firmware.elf", "--flash-log", log,
                               *self.model_options],
                              stdin=board_end, stdout=board_end) as emulator:
            try:
                self.await_info("board: pico")
                self.flash("new.casa", source)
            finally:
                emulator.terminate()
        return log

    def test_every_cut_leaves_the_old_or_the_new_script(self):
        self.start("pico")
        self.flash("oldest.casa", '"<oldest>" print')
        self.flash("old.casa", '"<old>" print')
        self.emulator.close()
        log = self.record_update('"<new>" print\n' + "# This fills a second sector.\n" * 130)
        steps = log.read_text().splitlines()
        self.assertEqual(sum(len(step) > 8192 for step in steps), 2, "erases")

        booted = subprocess.run(
            ["node", ROOT / "tests/device/rp2040_cuts.mjs", BUILD, self.flash_file, log,
             str(FEWEST_CUTS // len(steps))],
            stdout=subprocess.PIPE, text=True, timeout=600, check=True).stdout.split()
        self.assertGreater(len(booted), FEWEST_CUTS)
        self.assertEqual(set(booted), {"old", "new"})
        self.assertEqual((booted[0], booted[-1]), ("old", "new"))
