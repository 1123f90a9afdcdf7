"""Programs that run the same way each time. All but `sweep` run for about 5 billion instructions at scale 1."""

import random
import subprocess
from pathlib import Path
from typing import Callable

from bench.support.measuring import CORECAST, ROOT, Words

SOURCES = ROOT / "bench" / "programs"


def write_text(path: Path, size: int) -> None:
    """Words whose frequencies follow Zipf's law, as those of real text do."""
    generator = random.Random(1)
    letters = "eeeeetttaaaooiinnsshhrrdlcumwfgypbvk"
    words = ["".join(generator.choices(letters, k=generator.randint(2, 9))) for _ in range(20_000)]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    path.write_text(" ".join(generator.choices(words, weights, k=size // 4))[:size])


def xz(folder: Path, scale: float) -> Words:
    write_text(folder / "text", int(3_600_000 * scale))
    return ["/usr/bin/xz", "-6", "-T1", "-c", "text"]


def c_statement(generator: random.Random, depth: int, callable_count: int) -> str:
    def value() -> str:
        terms = ["a", "b", "c", "p[a & 63]", "p[b & 31]", str(generator.randint(1, 99))]
        return f"({generator.choice(terms)} {generator.choice('+-*^&|')} {generator.choice(terms)})"

    def block() -> str:
        return " ".join(c_statement(generator, depth - 1, callable_count) for _ in range(generator.randint(1, 3)))

    kind = generator.randrange(6 if depth else 3)
    if kind == 0 and callable_count:
        return f"c += f{generator.randrange(callable_count)}({value()}, b, p);"
    if kind < 3:
        return f"{generator.choice(['a', 'b', 'c', 'p[c & 63]'])} += {value()};"
    if kind == 3:
        return f"for (unsigned i = 0; i < p[{generator.randrange(64)}]; i++) {{ c += p[i]; {block()} }}"
    return f"if ({value()} > {value()}) {{ {block()} }} else {{ {block()} }}"


def compiler(folder: Path, scale: float) -> Words:
    generator = random.Random(1)
    with open(folder / "source.c", "w") as source:
        for number in range(max(1, int(38 * scale))):
            body = "\n".join(c_statement(generator, 3, number) for _ in range(generator.randint(2, 8)))
            source.write(f"unsigned f{number}(unsigned a, unsigned b, unsigned *p) {{\nunsigned c = 0;\n{body}\n")
            source.write("return a + b + c;\n}\n")
    cc1 = subprocess.check_output(["gcc", "-print-prog-name=cc1"], text=True).strip()
    return [cc1, "-quiet", "-nostdinc", "-O2", "-frandom-seed=1", "source.c", "-o", "-"]


def sqlite(folder: Path, scale: float) -> Words:
    rows = int(180_000 * scale)
    script = f"""
        PRAGMA temp_store = MEMORY;
        CREATE TABLE sales(id INTEGER PRIMARY KEY, customer INTEGER, item TEXT, price REAL);
        WITH RECURSIVE n(i, x) AS (SELECT 1, 7 UNION ALL SELECT i + 1, x * 48271 % 2147483647 FROM n WHERE i < {rows})
        INSERT INTO sales SELECT i, x % {rows // 8}, printf('item-%x', x % 99991), x % 1000 / 10.0 FROM n;
        CREATE INDEX by_customer ON sales(customer);
        CREATE INDEX by_item ON sales(item);
        SELECT item, sum(price) FROM sales GROUP BY item ORDER BY 2 DESC LIMIT 3;
        SELECT sum(b.price) FROM sales a JOIN sales b USING (customer) WHERE a.id % 4 = 0;
        UPDATE sales SET customer = customer + 1 WHERE item LIKE '%a%';
        DELETE FROM sales WHERE price < 20;
    """
    return ["/usr/bin/sqlite3", ":memory:", script]


def python_script(folder: Path, name: str, argument: int) -> Words:
    (folder / name).write_text((SOURCES / name).read_text())
    return ["/usr/bin/python3", "-S", "-B", "-P", name, str(argument)]


def python(folder: Path, scale: float) -> Words:
    return python_script(folder, "interpreted.py", max(1, round(7 * scale)))


def tables(folder: Path, scale: float) -> Words:
    return python_script(folder, "tables.py", int(150_000 * scale))


def graph(folder: Path, scale: float) -> Words:
    subprocess.run(["gcc", "-O2", "-o", folder / "graph", SOURCES / "graph.c"], check=True)
    size = min(scale, 1) ** 0.5
    return ["./graph", str(int(3_000_000 * size)), str(max(1, round(10 * scale / size)))]


def sweep(folder: Path, scale: float) -> Words:
    subprocess.run(["gcc", "-O1", "-o", folder / "sweep", SOURCES / "sweep.c"], check=True)
    return ["./sweep", "1536", str(int(100_000_000 * scale))]


PROGRAMS: dict[str, Callable[[Path, float], Words]] = {
    program.__name__: program for program in (xz, compiler, sqlite, python, tables, graph, sweep)
}


def record(name: str, scale: float, recording: Path, *options: str, corecast: Path = CORECAST) -> None:
    """Records in the recording's folder, which also takes the program's input."""
    command: Words = [corecast, "record", *options, "-o", recording, "--", *PROGRAMS[name](recording.parent, scale)]
    environment = {"PATH": "/usr/bin:/bin", "PYTHONHASHSEED": "0"}
    subprocess.run(command, cwd=recording.parent, env=environment, stdout=subprocess.DEVNULL, check=True)
