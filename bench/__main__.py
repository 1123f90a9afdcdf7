"""Runs the benchmarks, or those named: each bench/FOLDER/bench_NAME.py has `measure(scratch) -> list[Figure]`."""

import importlib
import sys
import tempfile
from pathlib import Path


def main() -> int:
    paths = sorted(Path(__file__).parent.glob("*/bench_*.py"))
    known = {path.stem.removeprefix("bench_"): f"bench.{path.parent.name}.{path.stem}" for path in paths}
    names = sys.argv[1:] or list(known)
    if not set(names) <= set(known):
        print(f"the benchmarks are: {' '.join(known)}", file=sys.stderr)
        return 2
    missed = 0
    for name in names:
        with tempfile.TemporaryDirectory() as scratch:
            for figure in importlib.import_module(known[name]).measure(Path(scratch)):
                print(figure, flush=True)
                missed += not figure.is_met
    return 1 if missed else 0


sys.exit(main())
