"""The calibrations before and after a test series."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from isokin import units
from isokin.calc.check import Check, Status
from isokin.calc.display import NOZZLE, NUMBER
from isokin.job.model import Job
from isokin.results.checks.rule import held, outcome
from isokin.results.meter import POST_TEST_DRIFT
from isokin.results.model import RunResult
from isokin_core.gas import RANKINE_OFFSET

_YQA_RUNS = 3
_NOZZLE_SPREAD_IN = 0.004


def calibrations(job: Job, out: RunResult, runs: Sequence[RunResult]) -> Iterator[Check]:
    found, train, system = job.calibration, out.run.train, job.units
    if train.meter_y:
        yield _meter(job, train.meter_y, runs)
    if found.field_check_y and train.meter_y:
        error = 100 * abs(found.field_check_y / train.meter_y - 1)
        what, section = "The field check's departure from Y", "Method 5, 9.2.1"
        yield held(
            "meter_field_check",
            section,
            what,
            error,
            units.PERCENT,
            system,
            high=3,
            otherwise="warn",
        )
    yield outcome(
        "meter_leak", "Method 5, 8.4.1", "The meter box's leak check", found.meter_leak_check
    )
    readings = train.nozzle_readings_in
    spread = round(max(readings) - min(readings), 9) if len(readings) >= 3 else None
    what = "The spread of three readings of the nozzle"
    yield held("nozzle", "Method 5, 10.1", what, spread, NOZZLE, system, high=_NOZZLE_SPREAD_IN)
    yield _stack_sensor(job, out)
    for name, pair, what, kind, most, section in (
        (
            "meter_sensor",
            found.meter_sensor_f,
            "meter sensor",
            units.TEMPERATURE_DIFFERENCE,
            2,
            "10.5",
        ),
        ("barometer", found.barometer_inhg, "barometer", units.PRESSURE, 0.1, "6.1.2"),
    ):
        off = round(abs(pair[0] - pair[1]), 9) if pair else None
        yield held(
            name, f"Method 5, {section}", f"The {what}'s error", off, kind, system, high=most
        )


def _meter(job: Job, y: float, runs: Sequence[RunResult]) -> Check:
    """The post-test check of 10.3.2 or, without one, its alternative by Yqa."""
    found = job.calibration
    otherwise: Status = "warn"
    if found.post_test_y is not None:
        later, what, section = found.post_test_y, "The post-test Y", "Method 5, 10.3.2"
        remedy = "The smaller of Y and recalibrated_y is used."
        if found.recalibrated_y is None:
            otherwise, remedy = "fail", "Recalibrate the meter, and give recalibrated_y."
    else:
        usable = [
            run.results["yqa"]
            for run in runs
            if "yqa" in run.results and run.run.train.meter_y == y and not run.run.entry.void
        ]
        usable = [yqa for yqa in usable if not yqa.provisional]
        if len(usable) < _YQA_RUNS:
            message = "No post_test_y is recorded, and Yqa needs three runs with their ΔH@."
            return Check("meter_calibration", "unknown", message, "Method 5, 10.3.2")
        later = sum(map(float, usable)) / len(usable)
        what, section = f"The mean Yqa of {len(usable)} runs", "Method 5, 16.3"
        remedy = "Check the meter, and give post_test_y under [calibration]."
        remedy = "The smaller of Y and recalibrated_y is used." if found.recalibrated_y else remedy
    return held(
        "meter_calibration",
        section,
        what,
        later,
        NUMBER,
        job.units,
        low=y * (1 - POST_TEST_DRIFT),
        high=y * (1 + POST_TEST_DRIFT),
        otherwise=otherwise,
        remedy=remedy,
    )


def _stack_sensor(job: Job, out: RunResult) -> Check:
    pair, error = job.calibration.stack_sensor_f, None
    if pair:
        error = 100 * abs(pair[0] - pair[1]) / (pair[1] + RANKINE_OFFSET)
    what = "The stack sensor's error, in absolute temperature,"
    check = held("stack_sensor", "Method 2, 10.3", what, error, units.PERCENT, job.units, high=1.5)
    stack_r = float(out.results["stack_temperature"]) + RANKINE_OFFSET
    if pair and check.status == "pass" and abs((pair[1] + RANKINE_OFFSET) / stack_r - 1) > 0.1:
        message = "The stack sensor was not checked within 10 % of the stack's temperature."
        return replace(check, status="warn", message=message)
    return check
