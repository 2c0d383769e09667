"""Each lesson's time with no compiled code, and again with it. Starting the kernel is counted.

Run as: python benchmarks/lessons.py
"""

import os
import tempfile
import time

from timing import row

from fragkit._bundle import NOTEBOOKS
from fragkit.reports.kernel import execute
from fragkit.reports.running import read

if __name__ == "__main__":
    row("lesson", "cold, s", "warm, s")
    for path in sorted(NOTEBOOKS.glob("[0-9]*.ipynb")):
        with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
            times = []
            for _ in range(2):
                start = time.perf_counter()
                execute(read(path), {}, progress=False)
                times.append(round(time.perf_counter() - start))
        row(path.stem, *times)
