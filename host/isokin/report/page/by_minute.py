"""A journal's isokinetic rate minute by minute, which shows what a point's mean would hide."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from isokin.calc.worksheet import Worksheet
from isokin.job.model import Job, Reading, Run
from isokin.journal.model import Interval
from isokin.results.field_data import column_of
from isokin.results.model import RunResult
from isokin.results.sampling import work_sampling


def rates_by_minute(
    job: Job, run: Run, samples: Sequence[Interval]
) -> list[tuple[float, float | None]]:
    """The middle of each minute and its %I, by the calculation that gives each point's."""
    minutes = _minutes(samples)
    readings = [_reading(minute) for minute in minutes]
    out = RunResult(Worksheet(), run=replace(run, readings=[each for each in readings if each]))
    work_sampling(job, out)
    column = column_of(out.sheet, "Ii")
    rates = iter(column.cells if column else ())
    return [
        ((first.end_s - first.duration_s + last.end_s) / 120, next(rates, None) if found else None)
        for minute, found in zip(minutes, readings, strict=True)
        for first, last in [(minute[0], minute[-1])]
    ]


def _minutes(samples: Sequence[Interval]) -> list[list[Interval]]:
    """None spans two points, since the gas differs between them."""
    minutes = []
    for _, group in groupby(samples, key=lambda sample: sample.point):
        own = list(group)
        count = min(len(own), max(1, round(sum(sample.duration_s for sample in own) / 60)))
        minutes += [own[n * len(own) // count : (n + 1) * len(own) // count] for n in range(count)]
    return minutes


def _reading(minute: list[Interval]) -> Reading | None:
    def mean(key: str) -> float | None:
        known = [(getattr(s, key), s.duration_s) for s in minute if getattr(s, key) is not None]
        seconds = sum(weight for _, weight in known)
        return sum(value * weight for value, weight in known) / seconds if seconds else None

    root_dp, dh, stack_f = mean("root_dp"), mean("dh_inh2o"), mean("stack_f")
    meter_f = tuple(each for each in (mean("meter_in_f"), mean("meter_out_f")) if each is not None)
    if root_dp is None or root_dp <= 0 or dh is None or stack_f is None or not meter_f:
        return None
    seconds, volume = sum(s.duration_s for s in minute), sum(s.volume_ft3 for s in minute)
    return Reading("", root_dp**2, max(dh, 0), stack_f, meter_f, seconds / 60, volume)
