"""Short, seeded runs of fuzzers. `make fuzz-image` and its kin do long ones."""

import shutil
import subprocess

from tests.support import BUILD, ROOT, CasitaTest


class FuzzerTest(CasitaTest):
    def fuzz(self, name, runs, *words):
        process = subprocess.run(
            [BUILD / "fuzz" / f"{name}_fuzzer", "-seed=1", f"-runs={runs}", ".", *words],
            cwd=self.folder, capture_output=True, text=True, errors="replace", timeout=300)
        self.assertEqual(process.returncode, 0, process.stderr[-3000:])
        self.assertIn(f"Done {runs} runs", process.stderr)
        return process.stderr


class ImageFuzzer(FuzzerTest):
    def test_mutations_of_the_sample_do_no_harm(self):
        shutil.copy(ROOT / "tests" / "formats" / "image-1-stripped.cbc", self.folder)
        report = self.fuzz("image", 5000, "-print_coverage=1")
        self.assertRegex(report, r"\nCOVERED_FUNC: .* vm_interpret ")


class UsbFuzzer(FuzzerTest):
    def test_no_order_of_requests_breaks_the_device(self):
        self.fuzz("usb", 10000)


class LibraryFuzzers(FuzzerTest):
    def test_a_damaged_card_gives_errors_and_no_stray_write(self):
        self.fuzz("fat", 400, BUILD / "fuzz" / "fat_seeds")

    def test_json_agrees_with_jansson(self):
        self.fuzz("json", 4000, ROOT / "tests" / "fuzz" / "json_seeds")

    def test_no_bytes_make_an_impossible_fix(self):
        self.fuzz("nmea", 1500, ROOT / "tests" / "fuzz" / "nmea_seeds")
