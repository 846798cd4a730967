"""Cuts the power in simulated runs, then recovers and computes each. Stops at the first failure.

    python benchmarks/power_cuts.py [CUTS [SEED]]

Half of the random cuts fall on real littlefs in MicroPython, and half on the Pi's file store.
"""

import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from faults import cut_runs, power_cuts
from isokin_sim.rig.pico import find_micropython


def report(title: str, outcomes: Iterable[dict[str, Any]], folder: Path) -> None:
    runs = cuts = 0
    worst_ft3 = 0.0
    for outcome in outcomes:
        worst_ft3 = max(worst_ft3, abs(power_cuts.judge(outcome, folder)))
        runs, cuts = runs + 1, cuts + outcome["cuts"]
    told = f"{cuts} cuts in {runs} runs, all recovered; volume within {worst_ft3:.4f} ft3"
    print(f"{title}: {told}", flush=True)


def main(cuts: int = 10_000, seed: int = 1) -> None:
    if not find_micropython():
        sys.exit("MicroPython is not installed. Run `make micropython`.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with power_cuts.cards(folder / "card") as card:
            report("Pi, every write", cut_runs.at_every_write(card, cut_runs.TEARS), folder)
            report("Pi, at random", cut_runs.at_random(card, seed, cuts - cuts // 2), folder)
        for title, words in (
            ("littlefs, every write", ("every", *cut_runs.TEARS)),
            ("littlefs, at random", ("random", seed, cuts // 2)),
        ):
            report(title, power_cuts.in_micropython("littlefs_cuts.py", *words), folder)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
