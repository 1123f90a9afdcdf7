import signal

# A shell starts a background job with SIGINT ignored, and programs inherit that. The tests of Ctrl-C need it heeded.
signal.signal(signal.SIGINT, signal.default_int_handler)
