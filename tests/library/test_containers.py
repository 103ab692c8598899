"""Map, sort, strings and JSON, against Python's over seeded values."""

import json
import math
import random

from tests.support import CasitaTest

SORT = """
import "std"
struct Tally { calls:int }
0 Tally = tally
List::new (List[int]) = items
for word in read_line.unwrap " " str::split.iter do word.to_int.unwrap items.push done
{ tally.calls 1 + tally->calls  < } items.sort_by
f"{items}\\n{tally.calls}" println
"""

MAP = """
import "std"
Map::new (Map[int int]) = map
for step in read_line.unwrap.to_int.unwrap.times do
    read_line.unwrap.to_int.unwrap = key
    f"{key map.get} {map.length}" println
    if step 3 % 0 == then key map.delete else step key map.set fi drop
done
for pair in map.iter do f"{pair.first} {pair.second}" println done
"""

STRINGS = """
import "std"
for _ in read_line.unwrap.to_int.unwrap.times do
    read_line.unwrap = text
    read_line.unwrap = part
    f"{text part str::find} {text part str::starts_with} {text part str::ends_with}" print
    f" <{text.trim}> <{text "xy" part str::replace}> <{"|" text part str::split.join}>" println
done
"""

JSON = """
import "json"
while read_line = line  line.is_some do
    line.unwrap Cursor::new json_parse.unwrap json_serialize println
done
"""


class Containers(CasitaTest):
    def setUp(self):
        super().setUp()
        self.random = random.Random(7)

    def lines_of(self, source, lines, *flags):
        stdin = "".join(f"{line}\n" for line in lines).encode()
        outcome = self.run_source(source, *flags, stdin=stdin)
        self.assert_status(outcome, 0)
        return outcome.stdout.splitlines()

    def test_sort_takes_n_log_n_on_any_order(self):
        count = 1000
        rising = list(range(count))
        for items in (rising, rising[::-1], [5] * count, rising[::2] + rising[::-2],
                      [self.random.randrange(-50, 50) for _ in rising]):
            result, calls = self.lines_of(SORT, [" ".join(map(str, items))])
            self.assertEqual(result, str(sorted(items)))
            self.assertLess(int(calls), 1.5 * count * math.log2(count))

    def test_map_agrees_with_a_dict(self):
        keys = [self.random.randrange(-60, 60) << self.random.choice([0, 8, 40])
                for _ in range(4000)]
        model, expected = {}, []
        for step, key in enumerate(keys):
            expected.append(f"{f'Some({model[key]})' if key in model else None} {len(model)}")
            if step % 3 == 0:
                model.pop(key, None)
            else:
                model[key] = step
        lines = self.lines_of(MAP, [len(keys), *keys])
        self.assertEqual(lines[:len(keys)], expected)
        self.assertCountEqual(lines[len(keys):], [f"{key} {value}" for key, value in model.items()])

    def word(self, letters, shortest, longest):
        return "".join(self.random.choices(letters, k=self.random.randint(shortest, longest)))

    def test_string_searches(self):
        pairs = [(self.word("ab ", 0, 9), self.word("ab ", 1, 3)) for _ in range(500)]
        expected = [f"{text.find(part)} {str(text.startswith(part)).lower()}"
                    f" {str(text.endswith(part)).lower()} <{text.strip()}>"
                    f" <{text.replace(part, 'xy')}> <{'|'.join(text.split(part))}>"
                    for text, part in pairs]
        words = [word for pair in pairs for word in pair]
        self.assertEqual(self.lines_of(STRINGS, [len(pairs), *words]), expected)

    def document(self, depth):
        size = range(self.random.randrange(4))
        kind = self.random.randrange(3 if depth else 1)
        if kind == 1:
            return [self.document(depth - 1) for _ in size]
        if kind == 2:
            return {self.word('k"', 0, 3): self.document(depth - 1) for _ in size}
        return self.random.choice([None, True, False, -17, self.word('a"\\\n\t[}', 0, 5)])

    def test_json_round_trip(self):
        documents = [self.document(5) for _ in range(200)]
        lines = self.lines_of(JSON, [json.dumps(d, separators=(" , ", " : ")) for d in documents])
        self.assertEqual([json.loads(line) for line in lines], documents)

    def test_deep_json_needs_no_stack(self):
        deep = '[{"k":' * 2000 + "1" + "}]" * 2000
        self.assertEqual(self.lines_of(JSON, [deep]), [deep])
        self.assertLess(self.run_source(JSON, "--stats").stats()["stack_peak"], 512)
