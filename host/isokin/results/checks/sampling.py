"""How the run was sampled: its rate, its times, its volume and its temperatures."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from isokin import units
from isokin.calc.check import Check, Status
from isokin.calc.display import FAHRENHEIT, NUMBER, quantity
from isokin.job.model import Job, Run
from isokin.results.checks.rule import held
from isokin.results.model import RunResult
from isokin_core import profiles

LOW_HEAD_INH2O = 0.05
_USUAL_DIVISION_INH2O = 0.01
_MOST_SENSITIVITY = 1.05
_OLD_IMPINGER_F = 70.0
_HEAT_TOLERANCE_F = 25.2  # The method gives ±25 °F and ±14 °C; this is the wider.
_POINT_TIME_SLACK_MIN = 0.05
_ZERO_EVERY_MIN = 60.0


def isokinetic(job: Job, out: RunResult) -> Check:
    rate, screening = out.results.get("isokinetic"), job.rules.single_point
    check = held(
        "isokinetic",
        f"1973 Method {job.method}, 7.2" if job.edition == "1973" else "Method 5, 12.11.3",
        "The isokinetic rate",
        rate,
        units.PERCENT,
        job.units,
        low=profiles.ISOKINETIC_LOW_PCT,
        high=profiles.ISOKINETIC_HIGH_PCT,
        otherwise="warn" if screening else "fail",
        remedy="Method 103 itself sets no range." if screening else "Repeat the run.",
        required=True,
    )
    if rate is None:
        return replace(check, message="It needs the moisture and the gas's composition.")
    if rate.provisional:
        message = f"Provisionally {rate:.1f} %, until the run's own water and gas are entered."
        return replace(check, status="unknown", message=message)
    return check


def amounts(job: Job, out: RunResult, parts: Sequence[RunResult]) -> Iterator[Check]:
    """`parts` are the subruns that make up the run, or the run alone."""
    rules, system, section = job.rules, job.units, job.rules.section
    minutes = sum(part.run.minutes for part in parts)
    least = max(rules.profile.min_minutes, job.plan.min_minutes)
    if least or rules.recommended_minutes:
        yield held(
            "sampling_time",
            section if least <= rules.profile.min_minutes else "The job's [plan]",
            "The sampling time",
            round(minutes, 2),
            units.TIME,
            system,
            low=least or rules.recommended_minutes,
            otherwise="fail" if least else "warn",
        )
    if least := job.min_volume_dscf:
        volume = sum(float(part.results.get("meter_volume_std", 0)) for part in parts)
        cited = section if least > job.plan.min_volume_dscf else "The job's [plan]"
        yield held(
            "sample_volume", cited, "The dry sample", volume, units.VOLUME, system, low=least
        )
    low, high = rules.rate_range_cfm(job.edition)
    if low or high:
        rate = float(out.results["sampling_rate"]) * float(out.results.get("meter_y", 1))
        what, kind = "The mean sampling rate", units.SAMPLING_RATE
        yield held(
            "sampling_rate", section, what, rate, kind, system, low=low or None, high=high or None
        )


def point_times(job: Job, run: Run) -> Iterator[Check]:
    section = f"1973 Method {job.method}, 4.6" if job.edition == "1973" else "Method 5, 8.2.4"
    points = [] if run.averaged else run.points()
    times = [sum(reading.minutes or 0 for reading in point) for point in points]
    timed = bool(times) and all(reading.minutes is not None for reading in run.readings)
    what, shortest = "The time at each point", run.minutes / len(points) if points else None
    if timed:
        what, shortest = "The shortest time at a point", round(min(times), 2)
    least = job.rules.min_point_minutes(job.edition)
    yield held("point_time", section, what, shortest, units.TIME, job.units, low=least)
    yield held(
        "equal_point_times",
        section,
        "The difference between the points' times",
        round(max(times) - min(times), 6) if timed else None,
        units.TIME,
        job.units,
        high=max(_POINT_TIME_SLACK_MIN, 0.01 * max(times, default=0)),
    )


def reading_interval(job: Job, run: Run) -> Check:
    """The 1973 methods want a reading every five minutes, however long the point."""
    longest = max(reading.minutes or run.minutes / len(run.readings) for reading in run.readings)
    if run.journal and run.journal.samples:
        longest = max(sample.duration_s for sample in run.journal.samples) / 60
    return held(
        "reading_interval",
        f"1973 Method {job.method}, 4.6",
        "The longest time between readings",
        None if run.averaged else longest,
        units.TIME,
        job.units,
        high=5,
        otherwise="warn",
    )


def rate_drift(job: Job, run: Run) -> Check:
    """Method 103: the isokinetic rate goes as the root of ΔP, and should hold within 20 %."""
    roots = [math.sqrt(reading.dp_inh2o) for reading in run.readings]
    if run.journal:
        samples = [s.root_dp for s in run.journal.samples if s.root_dp is not None]
        minute = min(15, len(samples) // 2)  # One sample alone would show only the turbulence.
        roots = [sum(samples[:minute]), sum(samples[-minute:])] if minute else []
    drift = 100 * abs(roots[-1] / roots[0] - 1) if len(roots) > 1 and roots[0] > 0 else None
    return held(
        "rate_drift",
        "Method 103, 8.4",
        "The change in the required rate over the run",
        drift,
        units.PERCENT,
        job.units,
        high=20,
        otherwise="warn",
        remedy="Explain it in the report.",
    )


def gauge(job: Job, run: Run) -> Check:
    """Method 2, 6.2: whether the ΔP gauge is fine enough for the heads that it read."""
    name, section, kind = "gauge_sensitivity", "Method 2, 6.2", units.WATER_PRESSURE
    heads = [reading.dp_inh2o for reading in run.readings]
    average, low = sum(heads) / len(heads), sum(round(dp, 9) < LOW_HEAD_INH2O for dp in heads)
    few_low = low <= (0.1 * len(heads) if len(heads) >= 12 else 1)
    if round(average, 9) >= LOW_HEAD_INH2O and few_low:
        if run.averaged:
            return Check(name, "unknown", "The points' own ΔP readings are not recorded.", section)
        return held(name, section, "The mean ΔP", average, kind, job.units, low=LOW_HEAD_INH2O)
    division = run.train.dp_resolution_inh2o or _transducer_division(run)
    error = (division or _USUAL_DIVISION_INH2O) / 2
    factor = sum(math.sqrt(dp + error) for dp in heads) / sum(map(math.sqrt, heads))
    return held(
        name,
        "Method 2, 6.2.1",
        "ΔP is low, and the gauge's sensitivity factor T",
        factor,
        NUMBER,
        job.units,
        high=_MOST_SENSITIVITY,
        otherwise="fail" if run.train.dp_resolution_inh2o else "warn",
        remedy="It needs a finer gauge; give that gauge's dp_resolution under [train].",
    )


def gauge_zero(job: Job, run: Run) -> Check:
    """Only a journal records its zeroings."""
    longest = None
    if run.journal:
        zeroed_s = sorted(event.at_s for event in run.journal.events if event.kind == "zero")
        marks = [0.0, *zeroed_s, run.journal.duration_s]
        if zeroed_s or run.journal.duration_s > 60 * _ZERO_EVERY_MIN:
            longest = max(later - earlier for earlier, later in pairwise(marks)) / 60
    return held(
        "gauge_zero",
        "Method 2, 8.2",
        "The longest sampling without a zeroing of the ΔP gauge",
        longest,
        units.TIME,
        job.units,
        high=_ZERO_EVERY_MIN,
        otherwise="warn",
        remedy="Look for drift in ΔP, and run `isokin selftest` on the box.",
    )


def _transducer_division(run: Run) -> float | None:
    """The usual gauge's divisions are a thousandth of its range; the box's are taken likewise."""
    settings = run.journal.settings if run.journal else {}
    for channel in ("dp_low", "dp_high"):
        if isinstance(settings.get(channel), dict) and settings[channel].get("fitted"):
            return float(settings[channel]["full_scale"]) / 1000
    return None


def temperatures(job: Job, run: Run) -> Iterator[Check]:
    rules, section, heat_f = job.rules, "Method 5, 8.5", job.heat_f
    otherwise: Status = "fail" if rules.heat_required or job.plan.heat_f else "warn"
    if rules.heat_required and not heat_f:
        message = f'Method {job.method} heats the probe and filter, but the job says heat = "off".'
        yield Check("probe_temperature", "warn", message, section)
    if heat_f:
        span = (heat_f - _HEAT_TOLERANCE_F, heat_f + _HEAT_TOLERANCE_F)
        if least := rules.least_heat_f(job.edition):
            span, section = (least, max(span[1], least + _HEAT_TOLERANCE_F)), "1973 Method 101, 4.5"
        # The 1973 methods heat only as far as is needed against condensation.
        for part in ("probe", "filter")[: 2 if rules.has_filter else 1]:
            if job.edition != "1973" or job.plan.heat_f:
                yield _temperature(job, run, part, section, *span, otherwise)
    elif rules.filter_limit_f:
        yield _temperature(job, run, "filter", rules.section, None, rules.filter_limit_f, "warn")
    if rules.profile.impingers:
        old = job.edition == "1973"
        most = _OLD_IMPINGER_F if old else profiles.IMPINGER_LIMIT_F
        section = f"1973 Method {job.method}, 4.5" if old else "Method 5, 8.5.6"
        check = _temperature(job, run, "impinger", section, None, most, "fail")
        if not old and check.value is not None and abs(check.value - most) < 1e-6:
            limit = quantity(most, FAHRENHEIT, job.units)
            message = f"The impinger exit reached {limit}, and is meant to stay below it."
            check = replace(check, status="warn", message=message)
        yield check


def _temperature(
    job: Job, run: Run, part: str, section: str, low: float | None, high: float, otherwise: Status
) -> Check:
    found = [(getattr(reading, f"{part}_f"), reading.point) for reading in run.readings]
    known = [pair for pair in found if pair[0] is not None]
    centre = -math.inf if low is None else (low + high) / 2
    value, point = max(
        known,
        key=lambda pair: pair[0] if low is None else abs(pair[0] - centre),
        default=(None, ""),
    )
    what = f"The {part}{' exit' if part == 'impinger' else ''} temperature"
    check = held(
        f"{part}_temperature",
        section,
        f"{what}, at its worst (point {point})," if known else what,
        value,
        FAHRENHEIT,
        job.units,
        low=low,
        high=high,
        otherwise=otherwise,
    )
    if check.status == "pass" and len(known) < len(found):
        message = f"{what} is not recorded at {len(found) - len(known)} of {len(found)} readings."
        return replace(check, status="unknown", message=message)
    return check
