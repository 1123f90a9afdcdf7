"""Data flows one way: a folder of src/ includes only those before it, and so does a subfolder."""

import re
from functools import cache

from harness import ROOT

SOURCE = ROOT / "src"
ORDERS = {
    "": "base ml workload design machine simulation study app",
    "base": "math text system table",
    "ml": "kernels deep ensemble gp trees regression tabular",
    "workload": "isa traces recording checkpoints threads symbols record convert",
    "design": "circuits parameters import",
    "machine": "history cost timing learned chip",
    "machine/history": "plugin branch prefetch cache tlb shared warming",
    "machine/timing": "critical_path memory in_order out_of_order",
    "simulation": "groups mixes sampling simpoint critical_path learning",
    "simulation/learning": "teachers training assessment",
    "study": "readers space store evaluators slurm import search surrogate racing methods ask views",
    "app": "library server output options commands",
}


@cache
def headers_seen_by(path):
    """Those that other headers bring in too, so that a folder's shared files cannot be a way round its order."""
    names = re.findall(r'#include "(\S+)"', (SOURCE / path).read_text())
    direct = {name for name in names if (SOURCE / name).exists()}
    return direct.union(*map(headers_seen_by, direct))


def subfolder(path, folder):
    prefix = f"{folder}/" if folder else ""
    first, slash, _ = path.removeprefix(prefix).partition("/")
    return first if slash and path.startswith(prefix) else None


def test_a_folder_sees_only_those_before_it():
    paths = [str(path.relative_to(SOURCE)) for path in SOURCE.rglob("*.[ch]")]
    faults = []
    for folder, order in ORDERS.items():
        ranks = {name: rank for rank, name in enumerate(order.split())}
        assert {subfolder(path, folder) for path in paths} - {None} == set(ranks), folder
        for path in paths:
            own = ranks.get(subfolder(path, folder), len(ranks))
            faults += [f"{path} sees {h}" for h in headers_seen_by(path) if ranks.get(subfolder(h, folder), 0) > own]
    assert not faults
