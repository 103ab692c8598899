"""Makes a well-typed Casa program from a seed. It always ends, though perhaps with a fault.

Loops have counters of their own, a function calls only earlier ones or counts down its own depth,
and a function value that can be stored calls nothing.
"""

import random
from dataclasses import dataclass, field, replace
from typing import Callable, Optional

INT, BOOL, STR, CHAR, FLOAT, PTR = "int", "bool", "str", "char", "float", "ptr"
OPTION, NESTED, RESULT = "Option[int]", "Option[Option[int]]", "Result[int str]"
LIST, ARRAY, FUNCTION = "List[int]", "array[int]", "fn[int -> int]"
PRINTABLE = [INT, INT, INT, BOOL, STR, CHAR, OPTION, NESTED, RESULT, LIST, ARRAY]

EDGES = [sign * (2 ** bits) + offset for bits in (7, 8, 15, 16, 31, 32, 33, 62)
         for sign in (1, -1) for offset in (-1, 0, 1)] + [2 ** 63 - 1, -2 ** 63, 63, 64, 65537]
MOST_COST = 1500


@dataclass(frozen=True)
class Variable:
    name: str
    type: str
    is_assignable: bool = True


@dataclass
class Function:
    name: str
    parameters: list[str]
    results: list[str]
    cost: int = 1


@dataclass
class Scope:
    variables: list[Variable]
    function: Function
    repeats: int = 1
    is_in_loop: bool = False
    is_in_lambda: bool = False
    is_in_hole: bool = False
    depth: int = 0

    def inner(self, *more: Variable) -> "Scope":
        return replace(self, variables=self.variables + list(more), depth=self.depth + 1)


Choices = list[tuple[float, Callable[[], Optional[str]]]]


@dataclass
class Generator:
    random: random.Random
    structs: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    enums: dict[str, list[tuple[str, list[str]]]] = field(default_factory=dict)
    functions: list[Function] = field(default_factory=list)
    name_count: int = 0
    risk: float = 0

    def name(self, prefix: str) -> str:
        self.name_count += 1
        return f"{prefix}{self.name_count}"

    def pick(self, choices: Choices) -> str:
        """Tries weighted choices until one gives a text."""
        while True:
            text = self.random.choices(choices, [weight for weight, _ in choices])[0][1]()
            if text is not None:
                return text

    def is_risky(self) -> bool:
        return self.random.random() < self.risk

    def any_type(self) -> str:
        return self.random.choice(
            [INT] * 7 + [BOOL, STR, CHAR, FLOAT, PTR, OPTION, OPTION, NESTED, RESULT, LIST, ARRAY,
                         FUNCTION] + list(self.structs) * 2 + list(self.enums))

    def number(self) -> str:
        return str(self.random.choice(EDGES) if self.random.random() < 0.2
                   else self.random.randint(-2, 9))

    def variable(self, scope: Scope, type_: str) -> Optional[str]:
        found = [each.name for each in scope.variables if each.type == type_]
        return self.random.choice(found[-5:] if self.random.random() < 0.6 else found) \
            if found else None

    def lambda_(self, scope: Scope, depth: int) -> str:
        argument = Variable(self.name("a"), INT)
        inside = replace(scope.inner(argument), is_in_lambda=True)
        effect = self.set_field(inside) if self.random.random() < 0.3 else None
        return f"{{ (int) = {argument.name} {effect or ''} {self.value(inside, INT, depth)} }}"

    def variant(self, scope: Scope, enum: str, depth: int) -> str:
        name, payload = self.random.choice(self.enums[enum])
        parts = [self.value(scope, each, depth) for each in payload]
        return " ".join([*parts, f"{enum.partition('[')[0]}::{name} ({enum})"])

    def fresh(self, scope: Scope, type_: str, depth: int) -> str:
        if type_ in self.enums:
            return self.variant(scope, type_, depth)
        if type_ in self.structs:
            fields = [self.value(scope, each, depth) for _, each in self.structs[type_]]
            # The cast keeps a lambda that follows from looking like the struct's literal.
            return " ".join([*reversed(fields), f"{type_} ({type_})"])
        items = " ".join(self.number() for _ in range(3))
        array = f"[{items} {self.random.random() < 0.4 and self.variable(scope, INT) or 4}]"
        makers: dict[str, Callable[[], str]] = {
            INT: self.number,
            BOOL: lambda: self.random.choice(["true", "false"]),
            STR: lambda: self.random.choice(['""', '"a"', '"12"', '"hello, world"', '"\\x01{"']),
            CHAR: lambda: self.random.choice(["'a'", "'0'", "' '", "'\\xFF'"]),
            FLOAT: lambda: self.random.choice(["0.0", "1.5", "-2.25", "1.0e18", "0.1"]),
            PTR: lambda: "16 alloc",
            ARRAY: lambda: array,
            LIST: lambda: f"{array} List::from_array",
            FUNCTION: lambda: self.lambda_(scope, max(depth, 1)),
        }
        return makers[type_]()

    def call(self, scope: Scope, function: Function, depth: int) -> Optional[str]:
        cost = scope.repeats * function.cost
        if scope.is_in_lambda or scope.function.cost + cost > MOST_COST:
            return None
        scope.function.cost += cost
        arguments = [self.value(scope, each, depth) for each in function.parameters]
        return " ".join([*reversed(arguments), function.name])

    def call_for(self, scope: Scope, type_: str, depth: int) -> Optional[str]:
        found = [each for each in self.functions if each.results == [type_]]
        return self.call(scope, self.random.choice(found), depth) if found else None

    def field_of(self, scope: Scope, type_: str, depth: int) -> Optional[str]:
        found = [(struct, name) for struct, fields in self.structs.items()
                 for name, each in fields if each == type_]
        if not found:
            return None
        struct, name = self.random.choice(found)
        return f"{self.value(scope, struct, depth)} .{name}"

    def match(self, scope: Scope, depth: int, arm: Callable[[Scope], str]) -> str:
        if self.random.random() < 0.25:
            subject = f"{self.value(scope, INT, depth)} 7 &"
            arms = [f"{number} => {{ {arm(scope.inner())} }}"
                    for number in self.random.sample(range(6), self.random.randint(1, 5))]
            return "\n".join([f"{subject} match", *arms, f"_ => {{ {arm(scope.inner())} }}", "end"])
        enum = self.random.choice(list(self.enums))
        lines = [f"{self.value(scope, enum, depth)} match"]
        for name, payload in self.random.sample(self.enums[enum], len(self.enums[enum])):
            pattern, inside = self.pattern(scope, enum, name, payload)
            lines.append(f"{pattern} => {{ {arm(inside)} }}")
        return "\n".join([*lines, "end"])

    def pattern(self, scope: Scope, enum: str, name: str, payload: list[str]) -> tuple[str, Scope]:
        bound = [Variable(self.name("b"), each, False) for each in payload]
        names = f"({' '.join(each.name for each in bound)})" if bound else ""
        return f"{enum.partition('[')[0]}::{name}{names}", scope.inner(*bound)

    def condition(self, scope: Scope, depth: int) -> tuple[str, Scope]:
        if self.random.random() < 0.75:
            return self.value(scope, BOOL, depth + 1), scope.inner()
        enum = self.random.choice(list(self.enums))
        pattern, inside = self.pattern(scope, enum, *self.random.choice(self.enums[enum]))
        return f"{self.value(scope, enum, depth)} {pattern} is", inside

    def choice(self, scope: Scope, type_: str, depth: int) -> str:
        test, inside = self.condition(scope, depth)
        return (f"if {test} then {self.value(inside, type_, depth)} "
                f"else {self.value(scope, type_, depth)} fi")

    def text(self, scope: Scope, depth: int) -> str:
        inside = replace(scope, is_in_hole=True)
        types = [self.random.choice([INT, INT, BOOL, CHAR, OPTION]) for _ in range(2)]
        types.append(self.random.choice([INT, STR]))
        holes = [f"{{{self.value(inside, each, depth)}}}" + self.random.choice(["", ", ", "="])
                 for each in self.random.sample(types, self.random.randint(1, 3))]
        return f'f"{"".join(holes)}"'

    def fill(self, scope: Scope, depth: int, template: str) -> str:
        """Each `$type` becomes a value, and the other holes a number that mostly works there."""
        names = {"$option": OPTION, "$result": RESULT, "$list": LIST, "$array": ARRAY,
                 "$fn": FUNCTION, "$nested": NESTED}
        guards = {"$index": "3 &", "$divisor": "1 |", "$offset": "7 &"}
        words = []
        for word in template.split():
            if word in guards:
                word = f"{self.value(scope, INT, depth)} {'' if self.is_risky() else guards[word]}"
            elif word == "$number":
                word = self.number()
            elif word == "$lambda":
                word = self.lambda_(scope, depth)
            elif word.startswith("$"):
                word = self.value(scope, names.get(word, word[1:]), depth)
            words.append(word)
        return " ".join(words) + "\n" * (self.random.random() < 0.5)

    def operation(self, scope: Scope, type_: str, depth: int) -> Optional[str]:
        templates = OPERATIONS.get(type_, [])
        if type_ == INT and self.is_risky():
            templates = RISKY
        elif type_ == INT and self.random.random() < 0.1 and not scope.is_in_lambda:
            templates = CALLING
        return self.fill(scope, depth, self.random.choice(templates)) if templates else None

    def passed_on(self, scope: Scope, type_: str, depth: int) -> Optional[str]:
        results = scope.function.results
        if type_ != INT or scope.is_in_lambda or scope.is_in_hole or \
                results not in ([OPTION], [RESULT]):
            return None
        return f"{self.value(scope, results[0], depth)} ?"

    def value(self, scope: Scope, type_: str, depth: int) -> str:
        choices: Choices = [(5, lambda: self.variable(scope, type_)),
                            (2, lambda: self.fresh(scope, type_, depth - 1))]
        if depth > 0:
            depth -= 1
            choices += [
                (10, lambda: self.operation(scope, type_, depth)),
                (4, lambda: self.call_for(scope, type_, depth)),
                (2, lambda: self.field_of(scope, type_, depth)),
                (1.5, lambda: self.choice(scope, type_, depth)),
                (0.7, lambda: self.match(scope, depth, lambda at: self.value(at, type_, depth))),
                (3, lambda: self.passed_on(scope, type_, depth)),
                (4, lambda: self.text(scope, depth) if type_ == STR else None)]
        return self.pick(choices)

    def define(self, scope: Scope, type_: str, prefix: str = "v") -> str:
        text = self.value(scope, type_, 2)
        scope.variables.append(Variable(self.name(prefix), type_))
        return f"{text} = {scope.variables[-1].name}"

    def assign(self, scope: Scope) -> Optional[str]:
        found = [each for each in scope.variables if each.is_assignable]
        if not found:
            return None
        target = self.random.choice(found)
        operator = self.random.choice(["=", "+=", "-="]) if target.type == INT else "="
        return f"{self.value(scope, target.type, 2)} {operator} {target.name}"

    def set_field(self, scope: Scope) -> Optional[str]:
        struct = self.random.choice(list(self.structs))
        name, type_ = self.random.choice(self.structs[struct])
        target = self.variable(scope, struct)
        return target and f"{self.value(scope, type_, 1)} {target}->{name}"

    def show(self, scope: Scope) -> str:
        if self.random.random() < 0.3:
            return f"{self.text(scope, 1)} println"
        return f'{self.value(scope, self.random.choice(PRINTABLE), 2)} print " " print'

    def call_statement(self, scope: Scope) -> Optional[str]:
        function = self.random.choice(self.functions) if self.functions else None
        text = function and self.call(scope, function, 1)
        if not function or not text:
            return None
        for type_ in reversed(function.results):
            scope.variables.append(Variable(self.name("v"), type_))
            text += f" = {scope.variables[-1].name}"
        return text

    def if_statement(self, scope: Scope) -> str:
        test, inside = self.condition(scope, 1)
        text = f"if {test} then\n{self.block(inside)}\n"
        if self.random.random() < 0.3:
            test, inside = self.condition(scope, 1)
            text += f"elif {test} then\n{self.block(inside)}\n"
        if self.random.random() < 0.5:
            text += f"else\n{self.block(scope.inner())}\n"
        return text + "fi"

    def loop(self, scope: Scope) -> str:
        counter = Variable(self.name("i"), INT, False)
        inside = replace(scope.inner(counter), repeats=scope.repeats * 5, is_in_loop=True)
        scope.function.cost += inside.repeats
        kind = self.random.random()
        if kind < 0.5:
            source = self.fill(scope, 1, self.random.choice(SOURCES))
            return f"for {counter.name} in {source} do\n{self.block(inside)}\ndone"
        also = f"{self.value(inside, BOOL, 1)} &&" if kind < 0.65 else ""
        start = f"0 = {counter.name}\nwhile {self.random.randint(0, 6)} {counter.name} < {also} do"
        if kind < 0.8:
            return f"{start}\n1 += {counter.name}\n{self.block(inside)}\ndone"
        # A `continue` would skip a step that comes last.
        body = self.block(replace(inside, is_in_loop=False))
        return f"{start}\n{body}\n1 += {counter.name}\ndone"

    def state_machine(self, scope: Scope) -> str:
        """A loop that chooses by a state which is only ever set to constants."""
        state, counter = Variable(self.name("s"), INT, False), Variable(self.name("i"), INT, False)
        inside = replace(scope.inner(state, counter), repeats=scope.repeats * 7, is_in_loop=True)
        scope.function.cost += inside.repeats
        count = self.random.randint(2, 4)

        def arm() -> str:
            move = f"{self.random.randrange(count)} = {state.name}"
            test = f"{counter.name} {self.random.randint(1, 3)} & 0 =="
            return self.statement(inside.inner()) + "\n" + self.random.choice(
                [move, f"if {test} then {move} fi", f"if {test} then {move} continue fi"])

        arms = "\n".join(f"{each} => {{ {arm()} }}" for each in [*range(count - 1), "_"])
        scope.variables.append(state)
        return (f"0 = {state.name} for {counter.name} in 7.times do\n"
                f"{state.name} match\n{arms}\nend\ndone")

    def results(self, scope: Scope) -> str:
        return " ".join(self.value(scope, each, 2) for each in scope.function.results)

    def leave(self, scope: Scope) -> Optional[str]:
        if scope.is_in_loop and self.random.random() < 0.8:
            word = self.random.choice(["break", "continue"])
        elif scope.function.name:
            word = f"{self.results(scope)} return"
        else:
            return None
        return f"if {self.value(scope, BOOL, 2)} then {word} fi"

    def rotate(self, scope: Scope) -> Optional[str]:
        names = [each.name for each in scope.variables if each.type == INT and each.is_assignable]
        if len(names) < 3:
            return None
        a, b, c = self.random.sample(names, 3)
        return self.random.choice([f"{a} {b} = {a} = {b}", f"{a} {b} {c} rot = {c} = {b} = {a}"])

    def statement(self, scope: Scope) -> str:
        nests = 1 / (1 + scope.depth) if scope.depth < 3 else 0
        return self.pick([
            (4, lambda: self.define(scope, self.any_type())),
            (5, lambda: self.assign(scope)),
            (4, lambda: self.show(scope)),
            (2, lambda: self.set_field(scope)),
            (2, lambda: self.call_statement(scope)),
            (2, lambda: self.fill(scope, 1, self.random.choice(EFFECTS))),
            (1, lambda: self.leave(scope)),
            (0.5, lambda: self.rotate(scope)),
            (3 * nests, lambda: self.if_statement(scope)),
            (4 * nests, lambda: self.loop(scope)),
            (1 * nests, lambda: self.state_machine(scope)),
            (2 * nests, lambda: self.match(scope, 1, self.block))])

    def block(self, scope: Scope) -> str:
        return "\n".join(self.statement(scope) for _ in range(self.random.randint(1, 4)))

    def declare_type(self) -> str:
        if self.structs and self.random.random() < 0.5:
            widths = self.random.choices([0, 0, 1, 2], k=self.random.randint(2, 5))
            variants = [(f"V{i}", [self.any_type() for _ in range(width)])
                        for i, width in enumerate(widths)]
            self.enums[name := self.name("E")] = variants
            parts = [tag + (f"({' '.join(types)})" if types else "") for tag, types in variants]
            return f"enum {name} {{ {' '.join(parts)} }}"
        fields = [(self.name("m"), self.any_type()) for _ in range(self.random.randint(1, 4))]
        self.structs[name := self.name("S")] = fields
        return f"struct {name} {{ {' '.join(f'{each}:{type_}' for each, type_ in fields)} }}"

    def declare_function(self, globals_: list[Variable]) -> str:
        parameters = [Variable(self.name("p"), self.any_type())
                      for _ in range(self.random.randint(0, 3))]
        results = [self.random.choice([self.any_type(), INT, OPTION, RESULT, NESTED])
                   for _ in range(self.random.choice([0, 1, 1, 1, 1, 2]))]
        is_recursive = self.random.random() < 0.25
        if is_recursive:
            parameters.append(Variable(self.name("depth"), INT, False))
        function = Function(self.name("f"), [each.type for each in parameters], results)
        seen = [each for each in globals_ if self.random.random() < 0.5]
        scope = Scope(seen + parameters, function)
        lines = [f"global {each.name}" for each in seen]
        if is_recursive:
            lines.append(self.recursion(scope, parameters[-1].name))
        lines += [self.statement(scope) for _ in range(self.random.choice([0, 0, 1, 3, 5]))]
        lines.append(self.results(scope))
        function.cost *= 4 if is_recursive else 1
        self.functions.append(function)
        signature = " ".join(f"{each.name}:{each.type}" for each in parameters)
        return "\n".join([f"fn {function.name} {signature} -> {' '.join(results) or 'None'} {{",
                          *lines, "}"])

    def recursion(self, scope: Scope, depth: str) -> str:
        function = scope.function
        base = f"if {depth} 3 & 0 == then {self.results(scope)} return fi"
        arguments = [self.value(scope, each, 1) for each in function.parameters[:-1]]
        text = " ".join([base, depth, "1 -", *reversed(arguments), function.name])
        for type_ in reversed(function.results):
            scope.variables.append(Variable(self.name("v"), type_))
            text += f" = {scope.variables[-1].name}"
        return text

    def program(self) -> str:
        self.risk = self.random.choice([0, 0, 0.003, 0.02])
        lines = ['import "std"']
        lines += [self.declare_type() for _ in range(self.random.randint(1, 4))]
        self.enums[OPTION] = [("None", []), ("Some", [INT])]
        self.enums[NESTED] = [("None", []), ("Some", [OPTION])]
        self.enums[RESULT] = [("Error", [STR]), ("Ok", [INT])]
        top = Scope([], Function("", [], []))
        lines += [self.define(top, self.any_type(), "g") for _ in range(self.random.randint(1, 6))]
        # Functions may read this one before it is set.
        late = Variable(self.name("g"), INT, False)
        lines += [self.declare_function([*top.variables, late])
                  for _ in range(self.random.randint(1, 7))]
        body = [self.statement(top) for _ in range(self.random.randint(4, 12))]
        body.insert(self.random.randrange(len(body)), f"{self.number()} = {late.name}")
        lines += body
        lines += [f"{each.name} print" for each in top.variables if each.type in PRINTABLE]
        return "\n".join(lines) + "\n"


OPERATIONS = {
    INT: [f"$int {operand} {operator}" for operator in "+ + - - * & | ^ << >>".split()
          for operand in ("$int", "$number")] + [
        "$int $divisor /", "$int $divisor %", "$int 8 /", "$int 4 %", "$int 255 & 16 /",
        "$int 65537 %", "$int 63 & $int 7 & * 5 + 4 %", "$int 1023 & 7 % 2 /",
        "$int 10 /", "$int ~", "$int .abs", "$int $int .min", "$bool (int)",
        "$char (int)", "$str .length", "$list .length", "$index $list .get", "$index $array .nth",
        "$int $option .unwrap_or", "$int $result .unwrap_or", "$ptr $offset + load8",
        "$ptr $offset + load16", "$ptr $offset + load32", "$ptr $offset + load64",
        "$int dup *", "$int $int swap -", "$str .hash", "$int 1000 % .to_float 1.5 * .to_int"],
    BOOL: [f"$int {operand} {operator}" for operator in "== != < <= > >=".split()
           for operand in ("$int", "$number")] + [
        "$bool $bool &&", "$bool $bool ||", "$bool $bool &&", "$bool $bool ||", "$bool !",
        "$int 7 & $number <", "$int 6 & $number ==", "$int 15 & 1 + $number >=",
        "$bool $bool ==", "$int 1 & 0 !=", "$int 2 % 0 ==", "$int $int &&", "$str $str ==",
        "$option .is_some", "$result .is_error", "$char .is_digit", "$float $float <",
        "$float $float >=", "$float $float ==", "$option $option =="],
    STR: ["$int .to_str", "$str .to_upper", '$str "!" str::concat'],
    CHAR: ["$int 127 & (char)", "0 $str .at"],
    FLOAT: ["$float $float +", "$float $float -", "$float $float *", "$float $float /",
            "$int .to_float"],
    OPTION: ["$str .to_int", "$option $nested .unwrap_or", "$lambda $option .map"],
    RESULT: ["$lambda $result .map"],
    LIST: ["$list .clone", "$array List::from_array"],
}
CALLING = ["$int $fn exec", "$int $fn exec", "$fn $array .iter .map .sum", "$int $lambda exec"]
RISKY = ["$option .unwrap", "$result .unwrap", "$int $int /", "$float .to_int",
         "$int $str .at (int)", "$int $list .get"]
EFFECTS = ["$int $index $list .set", "$int $ptr $offset + store8", "$int $ptr $offset + store16",
           "$int $ptr $offset + store32", "$int $ptr $offset + store64",
           "$list if dup .length 8 > then $char (int) over .push fi drop"]
SOURCES = ["4 .times", "$int 3 & .times", "$array .iter", "$list .iter",
           "$lambda $array .iter .map", "{ 1 & 0 == } 3 $list .iter .take .filter"]


def generate(seed: int) -> str:
    return Generator(random.Random(seed)).program()
