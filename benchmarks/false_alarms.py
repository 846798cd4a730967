"""Counts the alarms in seeded healthy runs (simulated). Exits with 1 if there is any.

python benchmarks/false_alarms.py [RUNS [FIRST_SEED]]
"""

import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from faults.healthy_runs import healthy_run


def main(runs: int = 100, first: int = 0) -> int:
    methods: Counter[str] = Counter()
    alarms = hours = 0
    for seed in range(first, first + runs):
        method, journal, _ = healthy_run(seed)
        methods[method] += 1
        hours += journal.duration_s / 3600
        alarms += len(journal.alarms) + (not journal.completed)
        if journal.alarms or not journal.completed:
            print(f"seed {seed}, Method {method}: {journal.alarms}", flush=True)
    shares = ", ".join(f"{count} by Method {method}" for method, count in sorted(methods.items()))
    print(f"{alarms} alarms in {runs} healthy runs ({shares}), {hours:.0f} h of sampling")
    return int(alarms > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
