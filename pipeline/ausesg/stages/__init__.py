"""One short script per DVC stage: read, call, write."""

import gc
import os
import signal
import sys

# These hold only when `python -m`, or a worker that it spawned, is about to import a stage. Those
# imports are much of a stage's time.
if sys.argv[:1] == ["-m"] or "--multiprocessing-fork" in sys.orig_argv:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # more would only spin
    gc.set_threshold(200_000)  # imports make many objects, and no garbage
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # no traceback, until the runner takes over
