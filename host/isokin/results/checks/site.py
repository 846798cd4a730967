"""Method 1: the site, the number of points and the direction of the flow."""

import statistics
from collections.abc import Sequence

from isokin import units
from isokin.calc.check import Check
from isokin.calc.display import NUMBER, quantity
from isokin.job import traverse
from isokin.job.model import Job
from isokin.results.checks.rule import held

_MOST_YAW_DEG = 20
_MOST_DEVIATION_DEG = 10


def site(job: Job) -> Check:
    stack, section = job.stack, "Method 1, 11.1.1"
    diameter = traverse.equivalent_diameter(stack)
    if diameter < traverse.SMALLEST_DUCT_IN:
        smallest = traverse.SMALLEST_DUCT_IN
        return held(
            "site",
            "Method 1A, 1.2",
            "The duct's diameter",
            diameter,
            units.LENGTH,
            job.units,
            low=smallest,
        )
    found = traverse.clear_diameters(stack)
    sides = ("from the last disturbance", "to the next disturbance")
    for value, floor, side in zip(found, traverse.FLOOR_DIAMETERS, sides, strict=True):
        if value is not None and value < floor:
            # The alternative procedure admits such a site, on the evidence of its flow angles.
            surveyed = bool(stack.resultant_deg)
            return held(
                "site",
                "Method 1, 11.5" if surveyed else section,
                f"The distance {side}, in diameters,",
                value,
                NUMBER,
                job.units,
                low=floor,
                otherwise="warn" if surveyed else "fail",
                remedy="The flow angles decide." if surveyed else "Move the ports, or see 11.5.",
            )
    after, before = found
    if diameter < traverse.SMALL_DUCT_IN:
        size = quantity(diameter, units.LENGTH, job.units)
        message = (
            f"A duct of {size} comes under Method 1A: measure the velocity with a standard pitot "
            "tube, 8 diameters (at least 2) downstream of the nozzle."
        )
        return Check("site", "warn", message, "Method 1A, 11.1", diameter, units.LENGTH, 12)
    if after is None or before is None:
        return Check("site", "unknown", "The distances to disturbances are not recorded.", section)
    message = (
        f"The ports are {after:.1f} diameters after a disturbance and {before:.1f} before one."
    )
    return Check("site", "pass", message, section, after, NUMBER, traverse.FLOOR_DIAMETERS[0])


def point_count(job: Job, count: int | None) -> Check:
    name, section, what = "point_count", "Method 1, 11.2.1", "The number of points"
    if job.rules.single_point:
        return held(
            name, "Method 103, 8.1", what, count, NUMBER, job.units, high=1, otherwise="warn"
        )
    least = traverse.minimum_points(job.stack, job.edition)
    clear = traverse.clear_diameters(job.stack)
    check = held(name, section, what, count, NUMBER, job.units, low=least)
    if count is None or check.status == "fail":
        return check
    if job.stack.diameter_in and count % 4:
        message = f"A round stack needs a multiple of 4 points, and {count} is not one."
        return Check(name, "fail", message, section, count, low=least)
    if None in clear and count < (25 if job.stack.rectangular else 24):
        message = f"{count} points suit an ideal site, but its distances are not recorded."
        return Check(name, "unknown", message, section, count, low=least)
    return check


def cyclonic_flow(job: Job, sheet_yaw_deg: Sequence[float] = ()) -> Check:
    name, kind, angles = "cyclonic_flow", units.ANGLE, job.stack.resultant_deg
    if not angles:
        yaw = job.stack.yaw_deg or sheet_yaw_deg
        found = statistics.fmean(map(abs, yaw)) if yaw else None
        what = "The mean yaw angle"
        return held(name, "Method 1, 11.4.2", what, found, kind, job.units, high=_MOST_YAW_DEG)
    section, least = "Method 1, 11.5", 42 if job.stack.rectangular else 40
    if len(angles) < least:
        return held(
            name, section, "The number of angles", len(angles), NUMBER, job.units, low=least
        )
    sizes = [abs(angle) for angle in angles]
    what, deviation = "The angles' standard deviation", statistics.stdev(sizes)
    spread = held(name, section, what, deviation, kind, job.units, high=_MOST_DEVIATION_DEG)
    if spread.status == "fail":
        return spread
    what = "The mean resultant angle"
    return held(name, section, what, statistics.fmean(sizes), kind, job.units, high=_MOST_YAW_DEG)
