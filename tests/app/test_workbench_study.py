"""The page's Study view, in a browser."""

from browsing import browse
from serving import PLUGIN


def test_the_flows_in_a_browser(tmp_path):
    (tmp_path / "idle.c").write_text(PLUGIN % "")
    browse("study.js", tmp_path)
