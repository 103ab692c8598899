"""Tasks beside the hardware. tests/cases/tasks has those that need none."""

import subprocess

from tests.bench import tasks as figures
from tests.device.board_test import BoardTest
from tests.hardware import whole_device
from tests.support import RELEASE, SANITIZED, CasitaTest, casita

TASK = 'import "task",\n'
I2C = TASK + 'import "i2c"\n100_000 Pin::SDA Pin::SCL I2c::open = bus\n'
PICO = ("--board", "pico")


def toggles(pin, first_us, gap_us, count):
    return "".join(f"{first_us + i * gap_us}us pin {pin} {1 - i % 2}\n" for i in range(count))


class WithStimulus(CasitaTest):
    def run_with(self, source, stimulus, *flags, program=SANITIZED):
        return self.run_source(source, "--stimulus", self.write("stimulus.txt", stimulus), *flags,
                               program=program)


class Handlers(WithStimulus):
    def test_handlers_run_in_a_transfer_only_with_tasks(self):
        source = """import "i2c" import "time"
            100_000 Pin::SDA Pin::SCL I2c::open = bus
            0 = ticks { 1 += ticks } 1 every_ms = ticker
            110 Bytes::new 0x3C bus.send drop ticks print ticker.cancel"""
        self.assert_prints(self.run_with(source, "0 i2c 3c"), "0")
        self.assert_prints(self.run_with(TASK + source, "0 i2c 3c"), "10")

    def test_a_handler_that_waits_lets_others_run_and_is_not_called_again(self):
        self.assert_prints(self.run_source(TASK + """
            { "(" print 25 sleep_ms ")" print } 10 every_ms = slow
            { "." print } 8 every_ms = quick
            61 sleep_ms slow.cancel quick.cancel f"{lost_events}" print
        """), ".(...)(...)(3)")

    def test_the_edges_of_a_busy_handler_keep_their_order_and_times_as_others_pass(self):
        outcome = self.run_with(TASK + """
            fn slow level:bool { 1 sleep_ms f"a{level}@{edge_time_us} " print }
            fn quick level:bool { f"b@{edge_time_us} " print }
            &slow Edge::Both Pin::IO0.input.on_edge &quick Edge::Both Pin::IO1.input.on_edge
        """, toggles("IO0", 1000, 200, 3) + toggles("IO1", 1300, 1000, 2))
        self.assert_prints(outcome, "b@1300 atrue@1000 b@2300 afalse@1200 atrue@1400 ")

    def test_a_task_that_only_yields_starves_nothing(self):
        self.assert_prints(self.run_with(I2C + """
            { while true do yield done } spawn = spinner
            0 = ticks { 1 += ticks } 1 every_ms = ticker
            10 Bytes::new 0x3C bus.send print 10_500 sleep_until_us
            ticker.cancel spinner.cancel f" {ticks} {lost_events}" print
        """, "0 i2c 3c"), "Ok(10) 10 0")


class Edges(WithStimulus):
    def test_wait_for(self):
        outcome = self.run_with(TASK + """
            Pin::IO0.input = pin
            fn wait name:str edge:Edge ms:int { f"{name} {ms edge pin.wait_for} {now_ms}" println }
            { 9 Edge::Falling "fall" wait } spawn drop
            { 9 Edge::Rising "rise" wait 2 Edge::Rising "again" wait } spawn drop
            { 1000 Edge::Both "never" wait } spawn = cancelled
            yield cancelled.cancel
        """, "3ms pin IO0 1\n7ms pin IO0 0\n")
        self.assert_prints(outcome, "rise true 3\nagain false 5\nfall true 7\n")

    def test_wait_for_leaves_the_pins_handler_in_place(self):
        outcome = self.run_with(TASK + """
            Pin::IO0.input = pin
            { = level:bool f"{level}@{now_ms} " print } Edge::Rising pin.on_edge
            9 Edge::Falling pin.wait_for print " " print
        """, toggles("IO0", 1000, 1000, 4))
        self.assert_prints(outcome, "true@1 true true@3 ")

    BURST = """import "gpio" import "time"
        0 = count 0 = last
        fn note level:bool { global last 1 += count edge_time_us = last }
        &note Edge::Both Pin::IO0.input.on_edge
        now_us = start while 20_000 now_us start - < do done
        0 sleep_ms Pin::IO0.release f"{count} {lost_events} {last start - 500 + 1000 /}" print"""

    def test_a_burst_is_queued_with_its_times_and_the_rest_is_counted(self):
        stimulus = toggles("IO0", 4200, 100, 150)
        for target, expected in ((PICO, "128 22 17"), (("--emulate", "pico"), "128 22 17"),
                                 (("--emulate", "nucleo-f401re"), "128 22 17"),
                                 (("--emulate", "bluepill-f103"), "16 134 6")):
            with self.subTest(target):
                self.assert_prints(self.run_with(self.BURST, stimulus, *target, "--until", "1s",
                                                 program=RELEASE), expected)

    def test_a_burst_of_bytes(self):
        outcome = self.run_with("""import "uart" import "time"
            115_200 Pin::RX Pin::TX Uart::open = port
            40 sleep_ms 0 300 Bytes::new port.receive print f" {lost_events}" print
        """, f'1ms uart "{"x" * 260}"', *PICO)
        self.assert_prints(outcome, "Ok(256) 4")


class Cancelling(WithStimulus):
    def test_in_a_transfer_and_in_line_for_the_bus(self):
        self.assert_prints(self.run_with(I2C + """
            fn send count:int -> Task { { count Bytes::new 0x3C bus.send print } spawn }
            1000 send = sending 999 send = queued 3 send = last
            2 sleep_ms queued.cancel sending.cancel last.join f" {now_ms 5 >}" print
        """, "0 i2c 3c"), "Ok(3) true")


class Reports(CasitaTest):
    def test_a_fault_names_its_task_or_handler(self):
        for start, name in (("spawn", "task"), ("1 after_ms", "handler")):
            source = TASK + f"0 = zero fn bad {{ yield 1 zero / print }} &bad {start} drop"
            self.assert_status(self.run_source(source), 3, f"backtrace of the {name} `bad`")

    def test_a_deadlock_says_where_each_waits(self):
        source = TASK + """Lock::new = a Lock::new = b
            fn forward { a.acquire yield b.acquire }
            fn backward { b.acquire yield
                a.acquire }
            &forward spawn drop &backward spawn drop"""
        for target in ((), ("--emulate", "netduinoplus2")):
            outcome = self.run_source(source, *target, program=RELEASE)
            self.assert_status(
                outcome, 3, "deadlock",
                "`forward` waits\n  in Lock::acquire of the library\n  in forward at script.casa:3",
                "in backward at script.casa:5")
            self.assertNotIn("top level", outcome.stderr)

    def test_each_stack_is_bounded(self):
        source = TASK + """
            fn deep { 1.5 print yield } fn flat { yield }
            fn endless n:int { if 0 n > then n 1 - endless yield fi }
            &deep spawn drop &flat spawn drop"""
        report = self.run_source(source, command="size").stdout
        sizes = {name: int(report.partition(f"`{name}`: at most ")[2].split()[0])
                 for name in ("deep", "flat")}
        self.assertGreater(sizes["deep"], sizes["flat"])
        stats = self.run_source(source, "--stats").stats()
        bound = int(report.partition("stack: at most ")[2].split()[0])
        self.assertLessEqual(stats["stack_peak"], bound)
        self.assertIn("at least", self.run_source(source + " { 3 endless } spawn drop",
                                                  command="size").stdout)

    def test_channels_and_locks_allocate_nothing(self):
        source = TASK + """
            1 Channel::new (Channel[int]) = numbers Lock::new = lock
            noalloc fn produce { for i in ROUNDS.times do
                lock.acquire i numbers.send lock.release 0 numbers.try_send drop done }
            noalloc fn consume -> bool { 1 numbers.receive_within_ms.is_some }
            &produce spawn drop while consume do done"""
        few, many = (self.run_source(source.replace("ROUNDS", rounds), "--stats").stats()
                     for rounds in ("5", "500"))
        self.assertEqual(few["allocations"], many["allocations"])


class Input(CasitaTest):
    def test_tasks_go_on_while_one_reads_a_line(self):
        script = self.write("script.casa", TASK + """
            { 30 sleep_ms "tick" println } spawn drop read_line print""")
        for target in ((), ("--emulate", "netduinoplus2")):
            with subprocess.Popen([RELEASE, "run", script, *target], text=True,
                                  stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
                self.assertEqual(process.stdout.readline(), "tick\n")
                self.assertEqual(process.communicate("late\n", timeout=60)[0], "Some(late)")


class Console(CasitaTest):
    def test_tasks_last_from_entry_to_entry_and_leave_nothing(self):
        entries = b"""import "task"
            1 Channel::new (Channel[int]) = numbers
            :mem
            { while true do f"{numbers.receive} at {[7 8].length} " print done } spawn = reader
            yield
            1 numbers.send yield now_us drop
            "a new variable" = text 1 0 / print
            { 1 sleep_ms text.length numbers.send } spawn.join yield
            fn late { yield 1 0 / print } &late spawn drop yield
            yield
            3 numbers.send yield reader.cancel "\\n" print
            0 (Task) = reader
            :mem
        """
        for target in (PICO, ("--emulate", "netduinoplus2")):
            outcome = casita("console", *target, stdin=entries)
            self.assert_status(outcome, 3, "division by zero", "backtrace of the task `late`")
            lines = outcome.stdout.splitlines()
            self.assertEqual(lines[2], "1 at 2 14 at 2 3 at 2 ")
            before, after = (int(lines[index].split()[3]) for index in (0, 3))
            self.assertAlmostEqual(before, after, delta=900)


class Attached(BoardTest):
    SERVER = '''import "task"
        1 Channel::new (Channel[int]) = requests  1 Channel::new (Channel[int]) = replies
        export fn double n:int -> int { n requests.send replies.receive }
        while true do requests.receive 2 * replies.send done'''

    def test_entries_their_tasks_and_exports_share_channels_with_a_script(self):
        self.start("bluepill-f103")
        self.flash("server.casa", self.SERVER)
        outcome = self.attempt("console", stdin=b"""4 requests.send replies.receive print
            { for i in 3.times do i requests.send f" {replies.receive}" print done } spawn.join
            { replies.receive drop } spawn drop yield
            :quit
        """)
        self.assert_prints(outcome, "8 0 2 4")
        # The task that was left waiting must not take this reply.
        terminal = self.terminal()
        terminal.type("21 double println\r")
        terminal.expect("42\r\n")


class WholeDevice(CasitaTest):
    def test_with_a_console_on_the_nucleo(self):
        whole_device.check("nucleo-f401re", 3)

    def test_on_the_pico(self):
        stimulus, counts = whole_device.load(1)
        outcome = casita("run", whole_device.SCRIPT, "--emulate", "pico", "--until", "1020ms",
                         "--stimulus", self.write("stimulus.txt", stimulus), program=RELEASE)
        self.assertRegex(outcome.stdout, r"\Asteps 2000 knob {} lines {} total {} frames [89] "
                         r"lost 0\n".format(*counts[0]))

    def test_a_yield_notices_a_time_however_few_rounds_lie_between(self):
        work = "x 1.5 / 1.5 * = x " * 12
        source = TASK + f"""1.0 = x  0 = stint
            fn work {{ global x global stint now_us = start {work}
                now_us start - stint.max = stint yield }}
            {{ while true do work done }} spawn drop
            0 = worst  0 = ticks  now_us = first
            {{ 1 += ticks now_us first - ticks 3100 * - worst.max = worst }} 3100 every_us drop
            for n in 10.times do
                n 1 + 3100 * 1500 + first + = due
                due sleep_until_us now_us due - worst.max = worst
            done
            f"{{ticks}} {{stint}} {{worst}}" print 0 exit"""
        for board in ("pico", "nucleo-f401re"):
            outcome = self.run_source(source, "--emulate", board, "--until", "1s", program=RELEASE)
            self.assert_status(outcome, 0)
            ticks, stint, worst = map(int, outcome.stdout.split())
            self.assertEqual(ticks, 10)
            self.assertLess(worst, stint + 300, board)

    def test_a_switch_keeps_to_its_budget(self):
        self.assertLessEqual(figures.switch("netduinoplus2"), 150)
