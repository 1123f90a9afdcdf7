import atexit
import os
import shutil
import signal
import tempfile

# A shell starts a background job with SIGINT ignored, and programs inherit that. The tests of Ctrl-C need it heeded.
signal.signal(signal.SIGINT, signal.default_int_handler)

# No test reads or fills the user's own cache.
os.environ["XDG_CACHE_HOME"] = tempfile.mkdtemp(prefix="corecast-cache-")
# So that a test that compares two runs really makes both. Tests of caching turn it on.
os.environ["CORECAST_CACHE_SIZE"] = "0"
atexit.register(shutil.rmtree, os.environ["XDG_CACHE_HOME"], ignore_errors=True)
