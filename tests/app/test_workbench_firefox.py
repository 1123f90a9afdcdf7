"""The page's main flows, in Firefox."""

import pytest
from browsing import browse
from harness import IS_SANITIZED

MAIN_FLOWS = {
    "live.js": ["a parameter is moved", "a sampled run shows"],
    "study.js": ["a study is read", "a report works offline"],
}


@pytest.mark.skipif(IS_SANITIZED, reason="the same flows in Chromium ask the same of the server")
@pytest.mark.parametrize("script", MAIN_FLOWS)
def test_the_main_flows_in_firefox(tmp_path, script):
    browse(script, tmp_path, "firefox", MAIN_FLOWS[script])
