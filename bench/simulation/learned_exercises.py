"""Programs of random loops. A few real programs leave out most mixes of operations, misses and mispredicts, and a
network guesses badly at what it has never seen."""

import random
import subprocess
from pathlib import Path

LOOPS = 160
STATEMENTS_A_LOOP = 3000
HEAD = """#include <stdint.h>
typedef float Vector __attribute__((vector_size(16)));
enum { WORDS = 1 << 20 };
static union { uint64_t u[WORDS]; double d[WORDS]; Vector v[WORDS / 2]; } m;
static volatile uint64_t spilled[16];
static uint64_t kept[12], turn;
__attribute__((noipa)) static uint64_t called(uint64_t x) { return x * 3 + 1; }
"""
# Capitals are variables: integers, doubles and vectors. `at` is a place in memory, and `n` a small number.
ARITHMETIC = [
    ["U = U + U;", "U ^= U + {n};", "U = U << {n} | U >> 7;", "U = U & ~U;", "U = U < U ? U : U;"],
    ["U = U * U + {n};"],
    ["U = U / (U | 1);"],
    ["D = D + D;", "D = D * D;", "D += D * D;", "D = (int64_t)U;", "D = -D;"],
    ["D = D / D;", "D = __builtin_sqrt(D);"],
    ["V = V + V;", "V = V * V;", "V += V * V;"],
    ["U += m.u[{at}];", "U = m.u[{at}];", "D += m.d[{at}];", "V += m.v[({at}) / 2];"],
    ["m.u[{at}] = U;", "m.d[{at}] = D;", "m.u[{at}] += U;"],
    ["spilled[{n}] = U;", "U += spilled[{n}];"],
    ["U = called(U);"],
    ["((uint8_t *)spilled)[8 * {n}] = U; U += spilled[{n}];", "m.u[{at}] = U; U += m.u[({at}) ^ 1];"],
    ["U += m.u[(m.u[{at}] + (h >> 3 * {n})) & 16383];"],
]
# How often each of those, and then a branch, is in a loop at all.
PRESENCE = [0.9, 0.3, 0.08, 0.35, 0.15, 0.15, 0.8, 0.45, 0.3, 0.1, 0.1, 0.15, 0.5]


class Loop:
    def __init__(self, chance: random.Random) -> None:
        self.chance = chance
        self.weights = [chance.expovariate(1) * (chance.random() < presence) for presence in PRESENCE]
        self.weights[0] = 3 * self.weights[0] + 0.01
        self.variables = chance.randint(2, 12)
        self.words = 1 << chance.choice([8, 8, 8, 10, 14, 14, 17, 20])
        self.patterns = chance.sample(["stream", "stream", "scatter", "chain"], 2)

    def place(self) -> str:
        index = {
            "stream": f"i * {self.chance.choice([1, 1, 2, 8, 67])} + {self.chance.randrange(self.words)}",
            "scatter": f"h >> {self.chance.choice([20, 30, 40])}",
            "chain": "(U + h) >> 5",
        }[self.chance.choice(self.patterns)]
        return f"({index}) & {self.words - 1}"

    def branch(self) -> str:
        odds = self.chance.choice([2, 16, 64, 128])
        test = self.chance.choice(
            [
                f"(uint8_t)(h >> {self.chance.randint(24, 56)}) < {odds}",
                f"(uint8_t)(m.u[{self.place()}] + (h >> 33)) < {odds}",
                f"(i & {self.chance.choice([1, 3, 7])}) == 0",
            ]
        )
        return f'if ({test}) {{ __asm__ volatile(""); {self.statement(False)} }}'

    def statement(self, may_branch: bool = True) -> str:
        weights = self.weights if may_branch else self.weights[:-1]
        kind = self.chance.choices(range(len(weights)), weights)[0]
        if kind == len(ARITHMETIC):
            return self.branch()
        return self.chance.choice(ARITHMETIC[kind]).format(at=self.place(), n=self.chance.randint(1, 15))

    def source(self, name: str) -> str:
        length = self.chance.choice([3, 6, 12, 25, 50, 100])
        text = " ".join(self.statement() for _ in range(length))
        body = "".join(f"{c.lower()}{self.chance.randrange(self.variables)}" if c in "UDV" else c for c in text)
        each = range(self.variables)
        start = " ".join(f"uint64_t u{n} = kept[{n}]; double d{n} = m.d[{n}]; Vector v{n} = m.v[{n}];" for n in each)
        end = " ".join(f"kept[{n}] = u{n}; m.d[{n}] = d{n}; m.v[{n + 8}] = v{n};" for n in each)
        return f"""__attribute__((noinline)) static void {name}(void) {{ {start}
for (uint64_t i = turn, end = turn += {STATEMENTS_A_LOOP // length}; i < end; i++) {{
uint64_t h = i * 0x9e3779b97f4a7c15; h = (h ^ h >> 29) * 0xbf58476d1ce4e5b9; {body} }} {end} }}
"""


def exercise(seed: int, compiler: str, folder: Path) -> Path:
    """Builds one, of about 1.5 million instructions."""
    program = folder / f"exercise{seed}"
    if program.exists():
        return program
    chance = random.Random(seed)
    loops = "".join(Loop(chance).source(f"loop{number}") for number in range(LOOPS))
    calls = " ".join(f"loop{number}();" for number in range(LOOPS))
    main = f"int main(void) {{ for (int i = 0; i < WORDS; i += 512) m.u[i] = 1; {calls} }}\n"
    command = [compiler, "-O1", "-fno-math-errno", "-ffp-contract=fast", "-static", "-xc", "-", "-o", str(program)]
    subprocess.run(command, input=HEAD + loops + main, text=True, check=True)
    return program
