import atexit
import os
import shutil
import signal
import tempfile

import pytest

# A shell starts a background job with SIGINT ignored, and programs inherit that. The tests of Ctrl-C need it heeded.
signal.signal(signal.SIGINT, signal.default_int_handler)

# No test reads or fills the user's own cache.
os.environ["XDG_CACHE_HOME"] = tempfile.mkdtemp(prefix="corecast-cache-")
# So that a test that compares two runs really makes both.
os.environ["CORECAST_CACHE_SIZE"] = "0"
atexit.register(shutil.rmtree, os.environ["XDG_CACHE_HOME"], ignore_errors=True)


@pytest.fixture
def cached(monkeypatch):
    """Turns the cache on, for a test of caching or one that would only spend time warming the same checkpoints."""
    monkeypatch.delenv("CORECAST_CACHE_SIZE")
