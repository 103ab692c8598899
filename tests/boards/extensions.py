"""Builds firmware with a large extension as release 1.0.0 did, and runs it emulated."""

import os
import shutil
import subprocess

from tests.boards.c_stack import Firmware, symbols
from tests.boards.stm32_model import Model, write_fresh_flash
from tests.support import BUILD, RELEASE, ROOT, CasitaTest, Outcome

SCRIPT = """import "std"
extern fn weigh index:int -> float
0 weigh drop 0 weigh print " " print {last} weigh print
"""

LEFT_OUT = [
    ('import "task"\nfn work { 1 print }\n&work spawn.join', "it uses tasks"),
    ('import "time"\nnow_us.to_f32.to_int print', "it uses `f32`"),
    ('import "gpio"\nedge_time_us print', "`edge_time`, which this firmware lacks; if that was"),
]


class ExtensionTest(CasitaTest):
    def make(self, board: str, flash: int, ram: int, *options: str) -> Outcome:
        build = self.folder / "build"
        # The usual core is built already.
        for cpu in ("cortex-m3", "cortex-m4"):
            if not (build / cpu).exists():
                shutil.copytree(BUILD / cpu, build / cpu)
        source = self.write("large.c", f"#define TABLE_SIZE {flash}\n#define COUNT_SIZE {ram}\n"
                            + (ROOT / "tests/boards/large_extension.c").read_text())
        alone = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
        # The target `firmware` would build the emulators too.
        return Outcome(subprocess.run(
            ["make", "-s", "-j2", build / board / "firmware.bin", f"EXTENSION={source}",
             f"BUILD={build}", "FOR_LIBRARIES=", *options],
            cwd=ROOT, env=alone, capture_output=True, check=False, timeout=600))

    def assert_fits(self, board: str, flash: int, ram: int, level: int) -> None:
        built = self.make(board, flash, ram)
        self.assert_status(built, 0, f"{board} lacked ", f"lean (LEAN={level})", "no tasks, f32")
        self.assertNotIn("overflowed", built.stderr)
        with Model(board, write_fresh_flash(board, self.folder / "flash",
                                            self.folder / "build")) as model:
            def run(source: str) -> Outcome:
                return self.run_source(source, "--port", model.port, program=RELEASE)

            for source, refusal in LEFT_OUT:
                outcome = run(f'import "std"\n"began" print\n{source}')
                self.assert_status(outcome, 1, refusal, "LEAN=0")
                self.assertEqual(outcome.stdout, "")
            debugged = self.run_source("1 print", "--port", model.port, command="debug",
                                       program=RELEASE)
            self.assert_status(debugged, 4, "is lean, and has no debugger")
            self.assert_prints(run(SCRIPT.format(last=flash - 1)), "14.0 9.0")

    def assert_stack_fits(self, board: str) -> None:
        elf = self.folder / "build" / board / "firmware.elf"
        depth, calls = Firmware(elf).worst_case()
        self.assertLessEqual(depth, symbols(elf)["stack_top"] & 0xFFFF, calls)
