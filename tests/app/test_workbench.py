"""The page's Live view, in a browser."""

from browsing import browse


def test_the_flows_in_a_browser(tmp_path):
    browse("live.js", tmp_path)
