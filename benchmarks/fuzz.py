"""Seeded fuzzing of frames, journals and the run sequence. Stops at the first failure.

python benchmarks/fuzz.py [SEEDS [FIRST_SEED]]
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from faults import parser_fuzz, power_cuts, sequence_fuzz
from isokin_sim.rig.pico import find_micropython

MOVES = 400


def main(seeds: int = 1200, first: int = 1000) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(first, first + seeds):
            try:
                parser_fuzz.fuzz_frames(seed)
                parser_fuzz.fuzz_damage(seed, Path(scratch))
                parser_fuzz.fuzz_records(seed, Path(scratch))
            except Exception as error:
                error.add_note(f"seed {seed}")
                raise
    print(f"{seeds} each of spoiled frames, damaged journals and absurd journals", flush=True)
    sequences = {"CPython": sequence_fuzz.fuzz(first, seeds // 6, MOVES)}
    if find_micropython():
        words = (first + seeds, seeds // 30, MOVES)
        sequences["MicroPython"] = power_cuts.in_micropython("sequence_fuzz.py", *words)
    for name, outcomes in sequences.items():
        count, steps, stages = 0, 0, set()
        for outcome in outcomes:
            parser_fuzz.check_fuzzed_journals(outcome)
            count, steps = count + 1, steps + outcome["steps"]
            stages.update(outcome["stages"])
        print(f"{name}: {count} sequences, {steps} control steps, {len(stages)} stages", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
