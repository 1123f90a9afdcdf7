"""`corecast import`: the layouts in which people keep runs, and several results of one design."""

import gzip
import json

import pytest
from exploring import Folder

SPACE = """
parameters: {rob: [32, 64]}
evaluator:
  command: [sim, "{rob}"]
  metrics: {ipc: {gem5: system.cpu.ipc}}
"""
KINDS = SPACE.replace("64]", "64], kind: [tage, tage-l]").replace('"]', '", "{kind}"]')
RECOVERED = SPACE + "  recover: {rob: {file: config.json, json: rob}}\n"
WORKLOADS = SPACE.replace('"]', '", "{workload}"]') + "workloads: [mcf.trace.xz, gcc.trace.xz]\n"


def stats(ipc):
    mark = "---------- {} Simulation Statistics ----------\n"
    return f"\n{mark.format('Begin')}system.cpu.ipc {ipc} # IPC\n\n{mark.format('End')}"


class Archive(Folder):
    def keep(self, files):
        """A number stands for gem5's statistics with that IPC."""
        for name, content in files.items():
            path = self.path / "old" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            data = (content if isinstance(content, str) else stats(content)).encode()
            path.write_bytes(gzip.compress(data) if name.endswith(".gz") else data)

    def take(self, names, *options, space=SPACE, sources=("old",), status=0):
        self.write("space.yaml", space)
        options += (f"--names={names}",) if names else ()
        result = self.run("import", "space.yaml", *sources, "--study=s.study", "--json", *options, status=status)
        self.counts = json.loads(result.stdout) if status == 0 else None
        return result.stderr

    def ipcs(self):
        return {int(row["rob"]): float(row["ipc"]) for row in self.rows()}


@pytest.fixture
def archive(tmp_path):
    return Archive(tmp_path)


@pytest.mark.parametrize(
    "layout, names",
    [
        ("rob{}_03-01-0915/stats.txt", "rob{rob}_*"),
        ("rob{}_03-01-0915/m5out/stats.txt", "rob{rob}_{date}"),
        ("rob{}_7/stats.txt", "./rob{rob}_?/"),
        ("2024-32-64/o3.rob={}.final/stats.txt", "*rob={rob}*"),
        ("rob{}/a/b/out/stats.txt", "rob{rob}/**/out"),
        ("rob{}/stats.txt.gz", "rob{rob}"),
        ("rob{}/stats.txt", "rob{rob}/stats.txt"),
        ("rob{}/slurm-1234.out", "rob{rob}/slurm-*.out"),
        ("rob{}_stats.txt", "rob{rob}_stats.txt"),
        ("m5out/stats_0{}.txt.gz", "stats_{rob}.*"),
        ("[a] b/{0}/rob{0}/stats.txt", "[a] b/{rob}/rob{rob}"),
    ],
)
def test_layouts(archive, layout, names):
    archive.keep({layout.format(32): 1.25, layout.format(64): 1.5, "notes.txt": "to do"})
    assert archive.take(names) == ""
    assert archive.ipcs() == {32: 1.25, 64: 1.5}


def test_files_may_be_given_one_by_one_and_beside_a_table(archive):
    archive.keep({"rob32.txt": 1.25, "rob16.txt": 1, "t.csv": "rob,ipc\n64,1.5\n"})
    said = archive.take("rob{rob}.txt", sources=("old/rob32.txt", "old/rob16.txt", "old/t.csv"))
    assert "rob16.txt is left out" in said and archive.ipcs() == {32: 1.25, 64: 1.5}


@pytest.mark.parametrize(
    "name, names",
    [
        ("rob320-tage", "rob{rob}*-{kind}"),
        ("rob32.5-tage", "rob{rob}*-{kind}"),
        ("rob132-tage", "*{rob}-{kind}"),
        ("rob32-ltage", "rob{rob}*{kind}"),
        ("tage_3_2_x", "{kind}_{rob}_*"),
        ("tage_32_64_x", "{kind}*_{rob}_*"),
        ("tage-32/64", "{kind}-{rob}/{rob}"),
    ],
)
def test_a_name_is_not_read_as_a_design_that_it_may_not_be(archive, name, names):
    archive.keep({f"{name}/stats.txt": 1})
    assert f"{name} is left out" in archive.take(names, space=KINDS, status=1)


def test_a_value_is_the_longest_that_fits(archive):
    archive.keep({"32-tage-l-0915/stats.txt": 1, "32-tage-0915/stats.txt": 2})
    archive.take("{rob}-{kind}-*", space=KINDS)
    assert {row["kind"]: row["ipc"] for row in archive.rows()} == {"tage-l": "1", "tage": "2"}


def test_a_misspelled_parameter_is_no_wildcard(archive):
    archive.keep({"rob32/stats.txt": 1})
    assert "{robs} is none of the space's 'parameters'" in archive.take("rob{robs}", status=2)


def test_a_derived_parameter_in_a_name_must_be_the_spaces(archive):
    archive.keep({"32-8/stats.txt": 1, "64-8/stats.txt": 2})
    assert "64-8 is left out" in archive.take("{rob}-{lq}", space=SPACE + "derived: {lq: rob / 4}")
    assert archive.ipcs() == {32: 1}


def test_a_link_does_not_hide_the_run_that_it_points_to(archive):
    archive.keep({"rob64/m5out/stats.txt": 1.5})
    (archive.path / "old" / "latest").symlink_to("rob64")
    archive.take("rob{rob}")
    assert archive.ipcs() == {64: 1.5}


def test_flat_runs_have_their_own_other_files_and_never_the_folders(archive):
    archive.keep({"a_stats.txt": 1.25, "a_config.json": '{"rob": 32}', "b_stats.txt": 9, "config.json": '{"rob": 64}'})
    assert "b_config.json: no such file" in archive.take("?_*", space=RECOVERED)
    assert archive.ipcs() == {32: 1.25} and archive.counts["skipped"] == 1


def test_a_folder_without_runs_says_what_was_looked_for(archive):
    archive.keep({"rob32.txt": 1})
    assert "no folder there holds stats.txt, and files of other names need --names" in archive.take(None, status=1)


@pytest.mark.parametrize(
    "layout, names", [("{0}/rob{1}/stats.txt", "{workload}/rob{rob}"), ("{0}.trace.xz-{1}.txt", "{workload}-{rob}.txt")]
)
def test_runs_of_single_workloads_are_combined(archive, layout, names):
    archive.keep({layout.format("mcf", 32): 1, layout.format("gcc", 32): 3, layout.format("mcf", 64): 2})
    assert "rob=64 is left out: it has no run of gcc.trace.xz" in archive.take(names, space=WORKLOADS)
    assert archive.ipcs() == {32: 1.5} and archive.column("workload2.ipc") == ["3"]


def keep_rivals(archive, first, second):
    for name, rob, ipc in (("a-small-l2", 64, first), ("b", 32, 1.25), ("c", 64, second)):
        archive.keep({f"{name}/stats.txt": ipc, f"{name}/config.json": json.dumps({"rob": rob})})


def test_runs_of_one_design_that_differ_are_both_named_and_neither_is_stored(archive):
    keep_rivals(archive, 0.5, 1.5)
    said = archive.take(None, space=RECOVERED)
    assert f"differ in ipc: 0.5 in {archive.path}/old/a-small-l2, 1.5 in {archive.path}/old/c" in said
    assert archive.ipcs() == {32: 1.25}
    assert [archive.counts[key] for key in ("imported", "present", "skipped")] == [1, 0, 2]


@pytest.mark.parametrize("repeats, ipc", [("mean", 1), ("first", 0.5), ("last", 1.5)])
def test_repeats_chooses(archive, repeats, ipc):
    keep_rivals(archive, 0.5, 1.5)
    assert archive.take(None, f"--repeats={repeats}", space=RECOVERED) == ""
    assert archive.ipcs() == {32: 1.25, 64: ipc}


def test_runs_that_agree_are_one_result(archive):
    keep_rivals(archive, 1.5, 1.5)
    assert archive.take(None, space=RECOVERED) == ""
    assert [archive.counts[key] for key in ("imported", "present", "repeated")] == [2, 0, 1]


def test_a_table_and_a_folder_conflict_too(archive):
    archive.keep({"rob64/stats.txt": 0.5, "t.csv": "rob,ipc\n32,1\n64,1.5\n"})
    assert "1.5 in old/t.csv" in archive.take("rob{rob}", sources=("old", "old/t.csv"))
    assert archive.ipcs() == {32: 1}


def test_a_result_that_differs_from_the_studys_is_named(archive):
    archive.keep({"rob32/stats.txt": 1 / 3, "rob64/stats.txt": 0.5})
    archive.take("rob{rob}")
    archive.write("t.csv", archive.export())
    assert archive.take(None, sources=("t.csv",)) == "" and archive.counts["present"] == 2
    archive.keep({"rob64/stats.txt": 1.5})
    said = archive.take("rob{rob}")
    assert "rob=64 has ipc 0.5 in the study and 1.5 in" in said and "rob=32" not in said
    assert archive.ipcs()[64] == 0.5
    archive.take("rob{rob}", "--replace")
    assert archive.ipcs()[64] == 1.5
