""".ci/install, with a PATH that holds only stand-ins for the system's tools."""

import shutil
import subprocess

from tests.support import ROOT, CasitaTest, Outcome


class Install(CasitaTest):
    def setUp(self):
        super().setUp()
        for tool in ("cat", "env", "flock"):
            (self.folder / tool).symlink_to(shutil.which(tool))
        self.tool("id", "echo 0")
        self.tool("apt-get", 'echo "apt-get $*"')

    def tool(self, name, body):
        self.write(name, f"#!/bin/sh\n{body}\n").chmod(0o755)

    def install(self, *groups):
        return Outcome(subprocess.run(["/bin/sh", ROOT / ".ci/install", *groups], timeout=60,
                                      env={"PATH": self.folder}, capture_output=True, check=False))

    def test_does_nothing_when_nothing_is_missing(self):
        self.tool("qemu-system-arm", "")
        self.assert_prints(self.install("qemu"), "")

    def test_says_first_what_it_installs(self):
        self.tool("node", "")
        first, update, install = self.install("qemu", "node").stdout.splitlines()
        self.assertEqual(first, "Installing missing packages with apt-get: qemu-system-arm npm")
        self.assertRegex(update, "^apt-get .* update$")
        self.assertRegex(install, "^apt-get .* install -y .* qemu-system-arm npm$")

    def test_make_begins_by_installing_a_compiler(self):
        for tool in ("sh", "find"):
            (self.folder / tool).symlink_to(shutil.which(tool))
        self.tool("apt-get", f'[ "$4" != install ] || {shutil.which("cp")} $0 {self.folder}/cc')
        self.tool("second-make", 'echo "make $*"')
        outcome = Outcome(subprocess.run(
            [shutil.which("make"), "-s", "-C", ROOT, "MAKE=second-make", "install", "deb"],
            timeout=60, env={"PATH": self.folder}, capture_output=True, check=False))
        self.assert_prints(outcome, "Installing missing packages with apt-get: gcc\n"
                                    "make --no-print-directory install deb\n")

    def test_an_ordinary_user_needs_sudo(self):
        self.tool("id", "echo 1000")
        self.assert_status(self.install("qemu"), 1, "no sudo", "qemu-system-arm")
        self.tool("sudo", 'printf "as root: "; "$@"')
        self.assertEqual(self.install("qemu").stdout.count("as root: apt-get"), 2)

    def test_names_the_packages_when_it_cannot_install_them(self):
        self.tool("apt-get", "exit 100")
        self.assert_status(self.install("qemu"), 1, "apt-get failed", "qemu-system-arm")
        (self.folder / "apt-get").unlink()
        self.assert_status(self.install("qemu"), 1, "no apt-get", "qemu-system-arm")
