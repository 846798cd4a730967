"""How long `isokin demo` takes, start-up included: python benchmarks/demo.py"""

import subprocess
import sys
import tempfile
import time
from statistics import median

TARGET_S = 30


def once():
    with tempfile.TemporaryDirectory() as folder:
        began = time.monotonic()
        command = [sys.executable, "-m", "isokin", "demo", "--out", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.monotonic() - began


if __name__ == "__main__":
    print(f"isokin demo: {median(once() for _ in range(3)):.1f} s, median of 3 (target {TARGET_S})")
