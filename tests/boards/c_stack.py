#!/usr/bin/env python3
"""Works out the deepest C stack that a firmware can reach, from its machine code.

`tests/boards/c_stack.py build/BOARD/firmware.elf` prints it with the calls that reach it.
A call through a pointer is taken to go to every function in the table of drivers or natives that it
names, or else to every function that the sources assign to a member of that name, or pass as
an argument. Machine code is taken to call each of the services that machine_code.S lists.
"""

import re
import struct
import subprocess
import sys
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# Eight registers, and a word to align them.
EXCEPTION_FRAME = 36
# This handler starts again from the top of the stack.
FAULT_HANDLER = "fault_interrupt"
URGENT = {"edge_interrupt", "alarm_interrupt", "train_interrupt", "systick_interrupt"}
# The owner and member of a call through a pointer that is neither.
PARAMETER = ("", "")
# A member, or a function that calls a parameter, with the one function of ours that it reaches.
CALLBACKS = {"meanwhile": "run_script", "write_from_ram": "read_id_from_ram"}
TABLES = r"chip_(\w+)|(shortcuts)"


@dataclass(eq=False)
class Function:
    name: str
    start: int
    path: str = ""
    frame: int = 0
    calls: set[int] = field(default_factory=set)
    tail_calls: set[int] = field(default_factory=set)
    pointer_calls: set[tuple[str, str]] = field(default_factory=set)


def tool(name: str, *words: object) -> str:
    return subprocess.run([f"arm-none-eabi-{name}", *map(str, words)], capture_output=True,
                          text=True, check=True).stdout


def symbols(elf: Path) -> dict[str, int]:
    return {name: int(value, 16) for value, name
            in re.findall(r"^(\w{8}) \w (\S+)$", tool("nm", elf), re.MULTILINE)}


@lru_cache(maxsize=None)
def source(path: str) -> str:
    return (ROOT / path).read_text() if (ROOT / path).is_file() else ""


@lru_cache(maxsize=None)
def matches(path: str, pattern: str) -> list[str]:
    return re.findall(pattern, source(path))


def pushed_bytes(operation: str, operands: str) -> int:
    if operation.startswith("push") or operation.startswith("stmdb") and operands.startswith("sp!"):
        return 4 * len(operands[operands.index("{"):].split(","))
    if operation.startswith("sub") and (size := re.match(r"sp, (?:sp, )?#(\d+)", operands)):
        return int(size[1])
    if operation.startswith("str") and (size := re.search(r"\[sp, #-(\d+)\]!", operands)):
        return int(size[1])
    if re.match(r"add|sub", operation) and re.match(r"sp, (sp, )?[a-z]\w+$", operands):
        raise ValueError(f"a frame of unknown size: {operation} {operands}")
    return 0


class Firmware:
    def __init__(self, elf: Path) -> None:
        self.functions: list[Function] = []
        self.owners: dict[int, Function] = {}
        self.files: set[str] = {"core/device/device.h"}
        table = tool("readelf", "-sW", elf)
        starts = {int(value, 16) & ~1 for value in re.findall(r": (\w{8}) +\w+ FUNC ", table)}
        self.read_code(tool("objdump", "-dl", "--no-show-raw-insn", elf), starts)
        chips = {f"boards/chips/{Path(path).parent.name}.h" for path in self.files}
        self.nests = any("CHIP_NESTS_INTERRUPTS" in source(chip) for chip in chips)
        self.drivers = self.read_drivers(elf, table)
        services = " ".join(matches("core/vm/machine_code.S", r"\.word +(.*)"))
        for runner in self.named({"machine_code_run"}):
            runner.calls |= {each.start for each in self.named(set(re.findall(r"\w+", services)))}
        self.depth = lru_cache(maxsize=None)(self.deepest)
        self.entered: list[Function] = []
        self.reached: set[Function] = set()

    def read_code(self, listing: str, starts: set[int]) -> None:
        path, number = "", 0
        for line in listing.splitlines():
            if label := re.fullmatch(r"(\w{8}) <(.+)>:", line):
                if int(label[1], 16) in starts:
                    self.functions.append(Function(label[2], int(label[1], 16)))
                    path = ""
            elif place := re.match(r"(\S+\.[chS]):(\d+)", line):
                path, number = place[1], int(place[2])
                self.files.add(path)
            elif self.functions and (code := re.match(r" *(\w+):\t(\w[\w.]*)\t?([^;@]*)", line)):
                self.owners[int(code[1], 16)] = self.functions[-1]
                self.read_instruction(code[2], code[3].strip(), path, number)

    def read_instruction(self, operation: str, operands: str, path: str, number: int) -> None:
        function = self.functions[-1]
        function.frame += pushed_bytes(operation, operands)
        function.path = function.path or path
        is_compiled = path.endswith((".c", ".h"))
        if re.match(r"b|cb", operation) and (target := re.search(r"(\w+) <", operands)):
            # A compiled function gives its frame back before it jumps to another.
            is_tail = is_compiled and operation != "bl"
            (function.tail_calls if is_tail else function.calls).add(int(target[1], 16))
        elif re.match(r"bl?x", operation) and operands != "lr" and source(path):
            statement = source(path).splitlines()[number - 1]
            members = set(re.findall(r"(\w*)(?:->|\.)(\w+)\(", statement))
            members |= {(name, "") for name in re.findall(r"(\w+)\[\w+\]\(", statement)}
            function.pointer_calls |= members or ({PARAMETER} if operation == "blx" else set())

    def find(self, pattern: str) -> set[str]:
        return set().union(*(matches(path, pattern) for path in self.files))

    def named(self, names: set[str]) -> set[Function]:
        return {function for function in self.functions if function.name in names}

    def read_drivers(self, elf: Path, table: str) -> dict[str, set[Function]]:
        image = elf.with_suffix(".bin").read_bytes()
        base = symbols(elf)["vector_table"] & ~0xFFF
        drivers = {}
        for at, size, *names in re.findall(rf": (\w{{8}}) +(\d+) OBJECT .* (?:{TABLES})", table):
            name = "".join(names)
            pointers = struct.unpack_from(f"<{int(size) // 4}I", image, int(at, 16) - base)
            drivers[name] = {self.owners[pointer - 1] for pointer in pointers
                             if pointer - 1 in self.owners}
        return drivers

    def targets(self, caller: Function, owner: str, member: str) -> set[Function]:
        if member == "function":
            return {function for function in self.functions if function.name.startswith("native_")}
        if caller.name == "rom_function":
            return set()
        if owner in self.drivers:
            return self.drivers[owner]
        if callback := CALLBACKS.get(member or caller.name):
            return self.named({callback})
        drivers = set().union(*(each for name, each in self.drivers.items() if name != "shortcuts"))
        if (owner, member) == PARAMETER:
            passed = self.named(self.find(r"[(,] ?(\w+)(?=[,)])") - {*CALLBACKS.values()}) - drivers
            called = set().union(*(each.calls | each.tail_calls for each in self.functions))
            return {function for function in passed if function.start not in called}
        names = self.find(rf"[.>]{member} = (\w+)")
        names = names.union(*(self.find(rf"#define {name} (\w+)") for name in names))
        assigned = self.named(names) - drivers - {caller}
        # What else the core calls is some driver. What else a port calls is its chip's ROM.
        return assigned or (drivers if "core/" in caller.path else set())

    def callees(self, function: Function) -> list[tuple[int, Function]]:
        """Each with how much of the caller's frame lies under it."""
        direct = [(function.frame, at) for at in function.calls]
        direct += [(0, at) for at in function.tail_calls]
        found = [(frame, self.owners[at]) for frame, at in direct
                 if self.owners[at] is not function or frame and at == function.start]
        # The linker reaches code in RAM through veneers.
        if veneer := re.fullmatch(r"__(\w+)_veneer", function.name):
            found += [(0, target) for target in self.named({veneer[1]})]
        return found + [(function.frame, target) for call in function.pointer_calls
                        for target in self.targets(function, *call)]

    def deepest(self, function: Function) -> tuple[int, list[str]]:
        if function in self.entered:
            raise ValueError(f"recursion: {[each.name for each in self.entered + [function]]}")
        self.entered.append(function)
        self.reached.add(function)
        ways = [(function.frame, [])]
        for frame, callee in self.callees(function):
            depth, chain = self.depth(callee)
            ways.append((frame + depth, chain))
        self.entered.pop()
        depth, chain = max(ways)
        return depth, [f"{function.name} {function.frame}", *chain]

    def worst_case(self) -> tuple[int, list[str]]:
        """The deepest calls, and on top of them the deepest interrupt, with an urgent one on top
        where they nest."""
        (reset,) = self.named({"reset_handler"})
        handlers = [each for each in self.functions
                    if each.name.endswith("_interrupt") and "core/" not in each.path]
        depths = {each.name: self.depth(each) for each in handlers}
        fault_depth, _ = depths.pop(FAULT_HANDLER)
        main_depth, main_chain = self.depth(reset)
        depth, chain = max(depths.values())
        if self.nests:
            urgent_depth, urgent_chain = max(depths.pop(name) for name in URGENT & depths.keys())
            depth, chain = max(depths.values())
            depth += EXCEPTION_FRAME + urgent_depth
            chain = [*chain, f"exception {EXCEPTION_FRAME}", *urgent_chain]
        return (max(main_depth + EXCEPTION_FRAME + depth, fault_depth),
                [*main_chain, f"exception {EXCEPTION_FRAME}", *chain])

    def unreached(self) -> list[str]:
        """The project's functions to which worst_case found no call. The linker drops unused ones,
        so each of these is a call that was missed."""
        defined = self.find(r"\b(\w+)\([^;{}]*\) \{")
        return sorted(each.name for each in self.functions
                      if each not in self.reached and each.name.split(".")[0] in defined)


if __name__ == "__main__":
    total, calls = Firmware(Path(sys.argv[1])).worst_case()
    print(f"{total} bytes", *calls, sep="\n  ")
