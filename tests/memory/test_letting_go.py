"""What a script has let go of is free again, wherever a copy of the reference was left behind."""

from tests.support import CasitaTest

# Only one block of this size fits, and `depth` keeps these functions from being inlined.
PRELUDE = """import "std"
fn fill block:ptr -> int { for i in 50.times do i block i + store8 done block 7 + load8 }
fn make depth:int -> ptr { if 0 depth > then depth 1 - make else 20000 alloc fi }
fn use depth:int block:ptr -> int { if 0 depth > then block depth 1 - use else block fill fi }
fn inside depth:int -> int { if 0 depth > then depth 1 - inside else 20000 alloc 1 use fi }
"""

BODIES = {
    "a variable that is overwritten": """
        20000 alloc = a  a fill keep store8  0 (ptr) = a
        20000 alloc = b  b fill""",
    "a variable that is not used again": """
        1 make = a  a fill drop  a 1 use keep store8
        1 make = b  b fill drop  b 1 use""",
    "a size that is read from the old block": """
        20000 alloc = a  a fill keep store8
        a load8 20000 + alloc fill""",
    "a block of each round": """
        for round in 3.times do 1 make = a  a fill drop  a 1 use keep store8 done 7""",
    "what a callee left in its frame": """
        1 inside keep store8  1 inside = first  1 inside = second  1 inside first second - +""",
    "a list": """
        List::new (List[ptr]) = blocks
        for i in 100.times do 180 alloc blocks.push done
        for block in blocks.iter do block fill keep store8 done
        List::new (List[ptr]) = blocks  0 (ptr) = block
        20000 alloc fill""",
}


class LettingGo(CasitaTest):
    def test_the_room_of_a_block_that_is_let_go_can_be_taken_again(self):
        for name, body in BODIES.items():
            code = f"16 alloc = keep {body} keep load8 + print"
            for source, flags in ((code, []), (f"fn work {{ {code} }} work", []),
                                  (f"fn work {{ {code} }} work", ["--no-optimise"])):
                with self.subTest(name, source=source[:8], flags=flags):
                    outcome = self.run_source(PRELUDE + source, "--heap", 32768, *flags)
                    self.assert_prints(outcome, "14")
