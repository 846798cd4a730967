"""The longest time that each fault takes to raise its alarm (simulated), in five kinds of stream.

python benchmarks/alarm_times.py [KIND ...]
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from faults.events import EVENTS, PORT_CHANGE_S, STREAMS, UNHEATED, detection_s

TIMES_S = (47.3, PORT_CHANGE_S - 1.2, PORT_CHANGE_S + 0.3)


def main(kinds: list[str]) -> int:
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        for kind in kinds or EVENTS:
            streams = [s for s in STREAMS if not (kind.startswith("heater") and s in UNHEATED)]
            cases = [(stream, at_s) for stream in streams for at_s in TIMES_S]
            times_s = []
            for seed, (stream, at_s) in enumerate(cases if EVENTS[kind].within_s else cases[::3]):
                try:
                    times_s.append(detection_s(Path(folder), kind, stream, at_s, seed))
                except AssertionError as error:
                    missed += 1
                    print(f"MISSED {kind}, {stream}, at {at_s} s, seed {seed}: {error!s:.400}")
            took = f"{max(times_s, default=0):.1f} s" if EVENTS[kind].within_s else "after the run"
            print(f"{kind:18} {EVENTS[kind].alarm:20} {took:14} {len(times_s)} runs", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
