"""The QEMU plugin, on a program whose count is known."""

import subprocess

from tests.support import BUILD, ROOT, CasitaTest


class Counter(CasitaTest):
    def test_counts_one_function_exactly_and_leaves_interrupts_out(self):
        program, report = self.folder / "counted.elf", self.folder / "report"
        subprocess.run(["arm-none-eabi-gcc", "-mcpu=cortex-m0", "-nostdlib", "-Wl,-Ttext=0,-estart",
                        ROOT / "tests/emulators/counted.S", "-o", program], check=True)
        subprocess.run(
            ["qemu-system-arm", "-machine", "microbit", "-nodefaults", "-display", "none",
             "-icount", "shift=4", "-semihosting", "-kernel", program, "-plugin",
             f"{BUILD}/emulators/qemu-plugin.so,count=counted,report={report}"],
            check=True, timeout=60)
        total, *lines = report.read_text().splitlines()
        self.assertEqual(int(total), 4 * (3 + 4 * 250000))
        self.assertEqual(sum(int(line.split()[1]) for line in lines), int(total))
