"""The SD card and its file system."""

import random

from tests.parts.bench import sigrok
from tests.parts.cards import BLOCK, CHAIN, LOST, MOUNT, TABLES, CardTest
from tests.support import RELEASE, ROOT, casita

KINDS = ({"bits": 16}, {"bits": 16, "is_partitioned": True, "cluster_blocks": 4}, {"bits": 32},
         {"bits": 32, "is_partitioned": True})
LOGGER = """
fat.make_folder("logs")?
let log fat.append("logs/Temperatures.csv")?
for n in 12: {
    log.write_line(f"{n:0150}")?
    if n % 2 = 1: { log.flush()?: println(n + 1) }
}
log.close()?
fat.remove("old.txt")?
fat.create("kept.txt")?.close()?
print("")
"""


class Files(CardTest):
    def test_it_reads_what_a_computer_wrote(self):
        text = b"".join(b"line %d\r\n" % n for n in range(300))
        for kind in KINDS:
            with self.subTest(**kind):
                card = self.card(**kind)
                card.mtool("mmd", "::My notes")
                card.put("My notes/Año número 1 of the garden.text", text)
                card.put("config.ini", b"speed=3")
                outcome = self.play("""
                    println(fat.list("")?, fat.list("/my notes/")?[0].name)
                    println(fat.read_text("CONFIG.INI")?, fat.exists("no")?)
                    let file fat.open("My notes/año número 1 of the garden.TEXT")?
                    var count 0
                    while file.read_line()? is Some(line):
                        if line = f"line {count}": set count: count + 1
                    file.seek(file.size - 10)?
                    println(count, " ", file.read_line()?)""")
                self.assert_prints(
                    outcome, "[FileInfo(My notes, 0, true), FileInfo(config.ini, 7, false)]"
                    "Año número 1 of the garden.text\nspeed=3false\n300 Some(line 299)\n")

    def test_a_computer_reads_what_seeded_changes_leave(self):
        for seed, kind in enumerate(KINDS[1:3]):
            with self.subTest(**kind):
                card = self.card(**kind)
                source, files = self.changes(random.Random(seed))
                self.assert_prints(self.play(source, program=RELEASE), "")
                self.assert_sound(card)
                self.assertEqual(card.paths(), sorted(["a/", "a/Second one/", *files]))
                self.assertEqual({name: card.get(name).decode() for name in files}, files)

    def changes(self, chance):
        stems = ["x", "LOG.TXT", "data.csv", "Mixed.Case", "a.b.c", ".hidden", "größe €.txt",
                 "thirteen.char", "n" * 195, *(f"measurement {n}.csv" for n in range(9))]
        names = [folder + stem for folder in ("", "a/", "a/Second one/") for stem in stems]
        lines, files = ['fat.make_folder("a")?', 'fat.make_folder("a/Second one")?'], {}
        for step in range(60):
            name = chance.choice(names)
            way = chance.choice(["append", "append", "create", "remove"])
            if way == "remove" and files.pop(name, None) is not None:
                lines.append(f'fat.remove("{name}")?')
            elif way != "remove":
                count = chance.choice([0, 1, 127, 128, 129, 512, 700])
                kept = files.get(name, "") if way == "append" else ""
                files[name] = kept + f"{step:04}" * count
                lines.append(f'{{ let file fat.{way}("{name}")?: '
                             f'file.write_str("{step:04}".repeat({count}))?: file.close()? }}')
        return "\n".join(lines) + "\nprint(\"\")", files

    def test_each_mistake_has_its_error(self):
        card = self.card()
        outcome = self.play("""
            show(fat.open("absent")): show(fat.append("absent/x")): show(fat.create("a*b"))
            show(fat.make_folder("a:b"))
            fat.make_folder("d")?
            let file fat.append("d/x")?
            show(fat.make_folder("D")): show(fat.open("d")): show(fat.remove("d"))
            show(fat.append("d/x")): show(fat.remove("d/x")): show(file.read(Bytes.new(1)))
            file.close()?
            show(file.write_str("late"))
            for _ in 16: fat.open("d/x")?
            show(fat.open("d/x"))""")
        self.assertEqual([line.split(";")[0] for line in outcome.stdout.splitlines()], [
            "no such file or folder", "no such file or folder", "not a valid file name",
            "not a valid file name", "the name is taken", "it is a folder",
            "the folder is not empty", "the file is open or read-only",
            "the file is open or read-only", "the file is not open for that",
            "the file is not open for that", "16 files are open"], outcome.stderr)
        self.assert_sound(card)

    def test_a_full_card_keeps_what_fits(self):
        card = self.card()
        card.put("filler", bytes(4240 * 512))
        outcome = self.play("""
            let file fat.create("rest")?
            show(file.write(Bytes.new(100_000)))
            println(file.close()?)""")
        self.assert_prints(outcome, f"the card or the folder is full\n{len(card.get('rest'))}\n")
        self.assertIn(b" 0 bytes free", card.mtool("mdir"))
        self.assert_sound(card)

    def test_a_full_root_or_card_refuses_a_name_and_loses_nothing(self):
        card = self.card(root_slots=16)
        card.mtool("mmd", "::d")
        card.put("filler", bytes(card.free_bytes() - BLOCK))
        outcome = self.play("""
            for n in 13: fat.create(f"{n}")?.close()?
            show(fat.create("x")): show(fat.make_folder("x"))
            for n in 30: fat.create(f"d/{n}")?.close()?
            fat.remove("0")?
            show(fat.create("d/x")): show(fat.make_folder("x")): show(fat.create("Two slots"))
            show(fat.create("x"))""", program=RELEASE)
        self.assert_prints(outcome, "the card or the folder is full\n" * 5 + "done\n")
        self.assertEqual(len(card.paths()), 45)
        self.assert_sound(card)

    def test_tasks_share_the_card_and_a_cancel_harms_nothing(self):
        card = self.card()
        self.assert_prints(self.play("""
            function fill(name: String): {
                let file fat.create(name)?
                while true: { file.write_str(name.repeat(300))?: file.flush()? }
            }
            let (one, two) (spawn(\\(): fill("a")), spawn(\\(): fill("b")))
            sleep_ms(300): one.cancel(): sleep_ms(37): two.cancel()
            fat.create("c")?.close()?
            print("")"""), "")
        self.assertLessEqual(card.findings(), {LOST})
        for name in "ab":
            self.assertRegex(card.get(name).decode(), f"^({name}{{300}})+$")

    def test_reading_and_writing_allocate_nothing(self):
        self.card()
        self.assert_prints(self.play("""
            noalloc function copy(from: File, to: File, buffer: Bytes) returns bool:
                from.read(buffer).is_ok() && to.write(buffer).is_ok() && to.flush().is_ok()
            fat.create("a")?.close()?
            println(copy(fat.open("a")?, fat.create("b")?, Bytes.new(8)))"""), "true\n")


class Mishaps(CardTest):
    def test_older_cards_work(self):
        for keys in ("high_capacity=0", "version=1"):
            self.card(is_partitioned=True).put("a", b"text")
            self.assert_prints(self.play('print(fat.read_text("a")?)', keys=keys), "text")

    def test_a_card_that_is_absent_damaged_or_foreign_is_named(self):
        self.assert_status(self.run_source(MOUNT, name="a.scaly"), 3, "no card answers")
        self.write("card.img", bytes(1 << 20))
        self.assert_status(self.play(""), 3, "not formatted as FAT16 or FAT32")
        self.card().put("a", b"text")
        read = 'sleep_until_ms(1000): print(fat.read_text("a")?)'
        for line, cause in (("corrupt=1", "fails its checksum"), ("absent", "no card answers")):
            self.assert_status(self.play(read, later=f"900ms part sdcard CS {line}"), 3, cause)

    def test_a_chain_that_loops_is_never_read_or_listed(self):
        card = self.card()
        card.put("file", bytes(2000))
        card.mtool("mmd", "::folder")
        # The file has clusters 2 to 5, and the folder has 6.
        for cluster, link in ((3, 2), (6, 6)):
            card.write_at(BLOCK + 2 * cluster, bytes([link, 0]))
        outcome = self.play('show(fat.read_text("file")): show(fat.list("folder"))')
        self.assert_prints(outcome, "the file system is damaged; repair it on a computer\n" * 2)

    def test_a_table_that_is_wrecked_does_not_overwrite_its_copy(self):
        card = self.card()
        card.write_at(2 * BLOCK, b"\xff" * 2 * BLOCK)
        wrecked = card.path.read_bytes()
        self.assert_status(self.play('print("")', program=RELEASE), 0)
        self.assertTrue(card.path.read_bytes() == wrecked)

    def test_a_volume_that_overruns_its_partition_is_refused(self):
        self.card(is_partitioned=True).write_at(446 + 12, (4000).to_bytes(4, "little"))
        self.assert_status(self.play(""), 3, "the file system is damaged")

    def test_a_card_that_is_pulled_out_says_so_and_works_when_it_is_back(self):
        run = self.build("puller", """
            function log(fat: Fat) returns Result[int, CardError]: {
                let file fat.append("log")?
                for _ in 3: { file.write(Bytes.new(600))?: println(file.flush()?) }
                file.close()
            }
            sleep_until_ms(1000): show(log(fat))
            sleep_until_ms(3000): show(fat.create("stale"))
            log(Fat.mount(SdCard.open(Pin.SCK, Pin.MOSI, Pin.MISO, Pin.CS)?)?)?
            print("")""")
        for microseconds in range(1_000_100, 1_240_000, 23_700):
            card = self.card()
            outcome = run(later=f"{microseconds}us part sdcard CS absent\n2500ms part sdcard CS")
            self.assert_status(outcome, 0)
            before, after = outcome.stdout.split(
                "no card answers; insert it, and open it again\n" * 2)
            size = int(after.split()[-1])
            self.assertIn(size - 1800 - 600 * len(before.split()), (0, 600))
            self.assertEqual(card.contents(), {"log": bytes(size)})
            self.assertLessEqual(card.findings(), {LOST})


class OnBoards(CardTest):
    def test_the_firmware_writes_a_sound_card(self):
        for board in ("pico", "nucleo-f401re"):
            with self.subTest(board):
                card = self.card(bits=32, is_partitioned=True)
                card.put("old.txt", b"x")
                outcome = self.play(LOGGER, "--emulate", board, "--until", "10s", program=RELEASE)
                self.assert_status(outcome, 0)
                self.assertEqual(len(card.get("logs/Temperatures.csv")), 12 * 151)
                self.assert_sound(card)

    def test_sigrok_reads_the_cards_commands(self):
        self.card()
        self.play('print("")', "--emulate", "pico", "--until", "1s", "--trace", "card.vcd",
                  program=RELEASE)
        found = "\n".join(sigrok(self.folder / "card.vcd",
                                 "spi:clk=SCK:mosi=MOSI:miso=MISO:cs=CS,sdcard_spi", "sdcard_spi"))
        self.assertRegex(found, "(?s)GO_IDLE_STATE.*SEND_IF_COND.*CRC_ON_OFF.*SD_SEND_OP_COND")
        # The specification gives these two checksums.
        self.assertIn("CRC7: 0x4a", found)
        self.assertIn("CRC7: 0x43", found)


class GpsLogger(CardTest):
    HEADING = "time,latitude,longitude,altitude\n"

    def log(self, script, *flags, more=""):
        lines = (ROOT / "examples/stimuli/gps_logger.txt").read_text()
        return casita("run", script, "--stimulus", self.write("world.txt", lines + more), *flags,
                      cwd=self.folder, program=RELEASE)

    def test_it_logs_on_both_kinds_of_board(self):
        for board in ("pico", "blackpill-f411"):
            card = self.card(bits=32)
            outcome = self.log(ROOT / "examples/gps_logger.scaly", "--emulate", board,
                               "--until", "4s")
            self.assertRegex(outcome.stdout, r"2025-01-01T12:00:03Z,48.117500,11.516700,545.4\n\Z")
            self.assertEqual(card.get("track.csv").decode(), self.HEADING + outcome.stdout)
            self.assert_sound(card)

    def test_a_power_cut_at_each_write_keeps_every_line_that_it_printed(self):
        image = self.folder / "logger.cbc"
        self.assert_status(casita("build", "examples/gps_logger.scaly", "--board", "pico",
                                  "-o", image, program=RELEASE), 0)
        findings = []
        for writes in range(1000):
            card = self.card()
            outcome = self.log(image, "--board", "pico", "--until", "12s",
                               more=f"0 part sdcard CS cut_after={writes}\n")
            findings.append(card.findings())
            if outcome.stdout:
                self.assertIn(self.HEADING + outcome.stdout, card.get("track.csv").decode())
            if outcome.status == 0:
                break
        # The file takes a first cluster and then a second.
        self.assertEqual([found for found in findings if found],
                         [{TABLES}, {LOST}, {TABLES}, {CHAIN}])
