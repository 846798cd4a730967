"""Each reading's share of the sampling time and of the meter's volume.

A sheet may give the share itself, or a running figure: a clock, a stopwatch, the meter's dial.
A running figure needs one more entry than there are readings. It comes from a row that has
only that figure (a mark), from a start at zero, or from the job.
"""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from isokin.sheets.clock import clock_minutes, without_wraps
from isokin.sheets.grid import Row
from isokin.sheets.table import Sheet, as_text, is_blank

# Every method here samples near this rate, which tells a dial from volumes of single points.
_USUAL_CFM = 0.7
_USUAL_POINT_MIN = 5.0
_IMPOSSIBLE_CFM = 10.0


class Line(NamedTuple):
    row: Row
    point: str
    is_reading: bool


class Shares(NamedTuple):
    """One for each reading, and their total; None where the sheet does not tell."""

    each: Sequence[float] | None = None
    total: float | None = None


class _Entry(NamedTuple):
    line: Line
    value: float


def _known(each: Sequence[float]) -> Shares:
    return Shares(each, math.fsum(each))


def rolled_over(before: float, after: float, most: float = math.inf) -> float | None:
    """How far a dial went if it passed its last digit between two readings, in its own unit."""
    if before <= 1 or not 0 <= after < before:
        return None
    turn = 10.0 ** math.ceil(math.log10(before))
    advance = after + turn - before
    return advance if advance <= min(most, turn / 2) else None


def _entries(sheet: Sheet, lines: Sequence[Line], key: str) -> list[_Entry]:
    """A column's figures. With a gap in it, the column cannot give shares."""
    filled = [line for line in lines if not is_blank(sheet.cell(line.row, key))]
    gap = next((x for x in lines if x.is_reading and is_blank(sheet.cell(x.row, key))), None)
    if gap and any(line.is_reading for line in filled):
        sheet.warn("is empty, so this column is not used.", gap.row, key)
        return []
    entries = []
    for line in filled:
        value = _minutes(sheet, line.row, key) if key in _TIME_KEYS else sheet.value(line.row, key)
        if value is None or value < 0:
            raise sheet.error(line.row, key, "cannot be negative. Check the figure.")
        entries.append(_Entry(line, value))
    return entries


def _steps(entries: Sequence[_Entry]) -> list[float]:
    return [round(after.value - before.value, 9) for before, after in pairwise(entries)]


def _between_marks(entries: Sequence[_Entry]) -> list[float] | None:
    """Shares of a running figure that has a mark at either end.

    What passes between two marks, as in a leak check at the port change, is not sample.
    """
    steps = _steps(entries)
    opened, closed = (not entries[end].line.is_reading for end in (0, -1))
    readings = [i for i, entry in enumerate(entries) if entry.line.is_reading]
    if not readings or not (opened or closed):
        return None
    if not opened or (closed and steps[readings[0] - 1] == 0):
        return [steps[i] for i in readings]
    each = [steps[i - 1] for i in readings]
    if closed:
        each[-1] += steps[readings[-1]]
    return each


def _paired(
    sheet: Sheet, lines: Sequence[Line], start: str, end: str
) -> list[tuple[_Entry, float]]:
    readings = [line for line in lines if line.is_reading]
    starts, ends = _entries(sheet, readings, start), _entries(sheet, readings, end)
    return [(b, a.value) for a, b in zip(starts, ends, strict=False)]


_TIME_KEYS = ("interval", "elapsed", "time", "clock", "start_time", "end_time")


def _minutes(sheet: Sheet, row: Row, key: str) -> float | None:
    cell = sheet.cell(row, key)
    on_clock = clock_minutes(cell)
    if on_clock is not None:
        return on_clock
    unit = sheet.headings[key].unit.lower()
    if key not in ("interval", "elapsed") and re.fullmatch(r"|hhmm|24.*", unit):
        military = re.fullmatch(r"([01]?[0-9]|2[0-3])([0-5][0-9])", as_text(cell))
        if military and (key != "time" or unit):
            return 60.0 * int(military[1]) + int(military[2])
    return sheet.value(row, key)


def _on_clock(sheet: Sheet, entry: _Entry, key: str) -> bool:
    return key == "clock" or clock_minutes(sheet.cell(entry.line.row, key)) is not None


def _is_stopwatch(sheet: Sheet, entries: Sequence[_Entry], key: str) -> bool:
    """Whether 5:00 means five minutes. No point lasts hours, nor only a few seconds."""
    values = [entry.value for entry in entries]
    unit = sheet.headings[key].unit.lower()
    if key == "clock" or not _on_clock(sheet, entries[0], key) or unit.startswith("h"):
        return False
    if re.match("m+(in)?:s", unit):
        return True
    if len(values) == 1 and values[0] >= 60:
        raise sheet.error(
            entries[0].line.row, key, "could be hours or minutes. Give the minutes as a number."
        )
    step = median(_steps(entries) or values) or median(values)
    return step >= 60 and values[0] <= step and all(value % 1 == 0 for value in values)


def _unevenness(values: Sequence[float]) -> float:
    return max(values) / min(values) if min(values) > 0 else math.inf


def _port(point: str) -> str:
    return re.sub(r"[0-9]+$", "", point)


def _without_restarts(entries: Sequence[_Entry]) -> list[_Entry] | None:
    """A stopwatch started again at each port, as one running time; None if it is not that."""
    steps = _steps(entries)
    usual = median([step for step in steps if step > 0] or [0])
    joined, carried = [entries[0]], 0.0
    for (before, entry), step in zip(pairwise(entries), steps, strict=True):
        if step < 0:
            if entry.value != entries[0].value:
                return None
            unclosed = entry.value == 0 and before.line.is_reading and entry.line.is_reading
            carried += before.value + usual * unclosed
        joined.append(_Entry(entry.line, entry.value + carried))
    return joined


def _is_running_time(entries: Sequence[_Entry]) -> bool:
    values = [entry.value for entry in entries]
    if values[0] == 0 or not all(entry.line.is_reading for entry in entries):
        return True
    steps = _steps(entries)
    if not steps or 0 in steps or sum(step > 0 for step in steps) <= len(steps) / 2:
        return False
    rises = [step for step in steps if step > 0]
    if len(rises) >= 3 and values[0] > 4 * max(rises) >= 8:
        return True
    return _unevenness([values[0], *rises]) < _unevenness(values)


def _clock_shares(sheet: Sheet, entries: Sequence[_Entry], key: str, closed: bool) -> list[float]:
    """A clock runs on through a port change, which is not sampling time."""
    steps = _steps(entries)
    usual = median(steps)
    lines = [entry.line for entry in entries]
    shift = 0.0
    shifted = [entries[0]]
    for (before, line), entry, step in zip(pairwise(lines), entries[1:], steps, strict=True):
        if before.is_reading and line.is_reading and step > usual * 1.01:
            if _port(before.point) != _port(line.point) or step > 1.5 * usual:
                shift += step - usual
                if _port(before.point) == _port(line.point):
                    sheet.warn(
                        f"comes {step:g} min after the row before. Taken as {usual:g} min of "
                        "sampling and a stop; give minutes for each point if that is wrong.",
                        line.row,
                        key,
                    )
        shifted.append(_Entry(line, entry.value - shift))
    return (_between_marks(shifted) or []) if closed else _steps(shifted)


def _running_time(
    sheet: Sheet, entries: list[_Entry], key: str, on_clock: bool, job_min: float | None
) -> Shares:
    if on_clock:
        times = without_wraps([entry.value for entry in entries])
        entries = [_Entry(entry.line, time) for entry, time in zip(entries, times, strict=True)]
    entries = _without_restarts(entries) or entries
    for entry, step in zip(entries[1:], _steps(entries), strict=True):
        if step < 0:
            raise sheet.error(
                entry.line.row,
                key,
                "is earlier than the row before. Check the times and the order of the rows.",
            )
    marked = _between_marks(entries)
    first, steps = entries[0].value, _steps(entries)
    if not on_clock and marked is not None:
        # A closing row that only repeats the last time leaves the first point to start at zero.
        return _known([first, *marked[:-1]] if marked[-1] == 0 and first > 0 else marked)
    if not on_clock and 0 < first <= 3 * max(steps, default=first):
        return _known([first, *steps])
    if not steps:
        return Shares()
    if on_clock:
        steps = _clock_shares(sheet, entries, key, closed=marked is not None)
        if marked is not None:
            return _known(steps) if steps else Shares()
    if _unevenness(steps) < 1.01:
        return _known([*steps, median(steps)])
    if first == 0 and job_min is not None and job_min > sum(steps):
        return _known([*steps, job_min - sum(steps)])
    if job_min is None:
        raise sheet.error(
            None,
            key,
            "the times are uneven and lack the run's start or end. Add a row with only that "
            "time, or give the run's duration in the job.",
        )
    return Shares()


def durations(sheet: Sheet, lines: Sequence[Line], job_min: float | None) -> Shares:
    shares = _durations(sheet, lines, job_min)
    readings = (line for line in lines if line.is_reading)
    for line, minutes in zip(readings, shares.each or (), strict=False):
        if minutes <= 0:
            raise sheet.error(line.row, None, "has no sampling time. Check its time and the next.")
    return shares


def _durations(sheet: Sheet, lines: Sequence[Line], job_min: float | None) -> Shares:
    for key in ("interval", "elapsed", "time", "clock"):
        if key == "clock" and (pairs := _paired(sheet, lines, "start_time", "end_time")):
            spans = (without_wraps([start, end.value]) for end, start in pairs)
            return _known([end - start for start, end in spans])
        entries = _entries(sheet, lines, key)
        if not any(entry.line.is_reading for entry in entries):
            continue
        on_clock = _on_clock(sheet, entries[0], key)
        if _is_stopwatch(sheet, entries, key):
            entries, on_clock = [_Entry(line, value / 60) for line, value in entries], False
        steps = _steps(entries)
        if key != "clock" and entries[0].value <= max(steps, default=0) + 1e-9 * bool(steps):
            on_clock = on_clock and key == "time" and max(steps) > 3 * 60
        is_running = key in ("elapsed", "clock") or _is_running_time(entries)
        if on_clock and steps and median(steps) > 0:
            is_running = True
        if key == "interval" and not (is_running and len(steps) > 2 and min(steps) > 0):
            is_running = False
        if is_running and (not steps or any(steps)):
            return _running_time(sheet, entries, key, on_clock, job_min)
        return _known([value for line, value in entries if line.is_reading])
    return Shares()


class JobMeter(NamedTuple):
    """What the job says of the meter, in ft³."""

    start: float | None = None
    end: float | None = None
    volume: float | None = None


def _advance(sheet: Sheet, key: str, before: float, after: float, usual: float) -> float:
    """From one reading of the dial to the next, through zero if need be; negative if it fell."""
    size = sheet.scale(key).scale if sheet.headings[key].unit else 1.0
    turned = rolled_over(before / size, after / size, 4 * usual / size)
    return after - before if turned is None else turned * size


def _is_dial(entries: Sequence[_Entry], point_ft3: float) -> bool:
    values = [entry.value for entry in entries]
    if values[0] == 0 or not all(entry.line.is_reading for entry in entries):
        return True
    if median(values) > 20 * point_ft3:
        return True
    steps = _steps(entries)
    if sum(step > 0 for step in steps) <= len(steps) / 2:
        return False
    misfit = [abs(math.log(median(each) / point_ft3)) for each in (values, [*map(abs, steps)])]
    return misfit[1] < misfit[0] or _unevenness(values) > 0.7 * len(values) > 3


def _dial(sheet: Sheet, entries: list[_Entry], key: str, job: JobMeter, point_ft3: float) -> Shares:
    usual = median([step for step in _steps(entries) if step > 0] or [point_ft3])
    carried = entries[:1]
    for before, entry in pairwise(entries):
        step = _advance(sheet, key, before.value, entry.value, usual)
        carried.append(_Entry(entry.line, carried[-1].value + step))
    steps = _steps(carried)
    first, last = entries[0], entries[-1]
    each = _between_marks(carried)
    if each is None or (first.line.is_reading and each[-1] == 0):
        steps = steps if each is None else each[:-1]
        before_ft3 = 0 if job.start is None else _advance(sheet, key, job.start, first.value, usual)
        after_ft3 = 0 if job.end is None else _advance(sheet, key, last.value, job.end, usual)
        # The job's figure and the sheet's may be rounded differently.
        if usual / 20 < before_ft3 < 4 * usual:
            each = [before_ft3, *steps]
        elif usual / 20 < after_ft3 < 4 * usual:
            each = [*steps, after_ft3]
        elif usual / 2 < first.value < 2 * usual:
            each = [first.value, *steps]
        else:
            each = None
    told = job.volume is not None or (job.start is not None and job.end is not None)
    falls = [i for i, step in enumerate(_steps(carried)) if step < 0]
    if falls:
        what = "the meter reading falls. Check it and the one before."
        if not told and (each is None or not {0, len(entries) - 2}.isdisjoint(falls)):
            raise sheet.error(entries[falls[0] + 1].line.row, key, what)
        sheet.warn(what, entries[falls[0] + 1].line.row, key)
        return Shares(None, None if told or each is None else math.fsum(each))
    if each is not None:
        return _known(each)
    if not told:
        raise sheet.error(
            None,
            key,
            "the dial readings lack the one at the run's start or end. Add a row with only "
            "that reading, or give meter_start and meter_end in the job.",
        )
    if job.volume is not None and not 0 < job.volume - sum(steps) < 4 * usual:
        sheet.warn("the dial readings do not agree with the job's meter_volume.", None, key)
    return Shares()


def volumes(sheet: Sheet, lines: Sequence[Line], time: Shares, job: JobMeter) -> Shares:
    point_ft3 = _USUAL_CFM * (median(time.each) if time.each else _USUAL_POINT_MIN)
    shares = Shares()
    if pairs := _paired(sheet, lines, "meter_start", "meter_end"):
        each = [_advance(sheet, "meter_end", a, b.value, point_ft3) for b, a in pairs]
        for (end, _), volume in zip(pairs, each, strict=True):
            if volume < 0:
                raise sheet.error(end.line.row, "meter_end", "the meter reading falls. Check it.")
        shares = _known(each)
    for key in ("dial", "volume", "meter_end"):
        entries = _entries(sheet, lines, key) if shares.total is None else []
        if entries and not any(entry.line.is_reading for entry in entries):
            # Only the first and the last reading of the dial were written down.
            total = _advance(sheet, key, entries[0].value, entries[-1].value, math.inf)
            shares = Shares(None, total if total > 0 and len(entries) == 2 else None)
        elif entries and _is_dial(entries, point_ft3):
            shares = _dial(sheet, entries, key, job, point_ft3)
        elif entries:
            shares = _known([entry.value for entry in entries])
    if shares.total and time.total and shares.total / time.total > _IMPOSSIBLE_CFM:
        raise sheet.error(
            None,
            None,
            f"its volumes come to {shares.total / time.total:,.0f} ft3/min, which no sampling "
            "train draws. Check the units of the volume and time columns.",
        )
    return shares
