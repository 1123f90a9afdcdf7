"""A quick part of `make accuracy`: one program for each kind of bottleneck, against gem5's table."""

import pytest
from harness import accuracy_only

from bench.support.comparing import compare_with_gem5, mean_error, speed_up_error, worst_error
from bench.support.programs import read_table

pytestmark = accuracy_only


@pytest.fixture(scope="module")
def pairs(tmp_path_factory):
    rows = [
        row
        for row in read_table("gem5/reference.csv")
        if row["workload"] in ("sqlite", "sort", "chase", "bfs", "stencil") and row["core"] in ("mid", "narrow", "wide")
    ]
    return compare_with_gem5("workloads", rows, tmp_path_factory.mktemp("accuracy"))


def test_cycles_agree_with_gem5(pairs):
    assert len(pairs) == 15
    assert mean_error(pairs) < 3.5 and worst_error(pairs) < 10 and speed_up_error(pairs) < 5


def test_uops_and_misses_agree_with_gem5(pairs):
    for pair in pairs:
        assert pair.ours["uops"] == pytest.approx(int(pair.peer["micro_ops"]), rel=0.01)
        assert pair.ours["l1d"]["misses"] == pytest.approx(int(pair.peer["l1d_misses"]), rel=0.15)
