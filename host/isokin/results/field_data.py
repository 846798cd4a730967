"""A run's readings as the worksheet's columns, and their means."""

import math
from dataclasses import dataclass

from isokin import units
from isokin.calc.display import FAHRENHEIT, ROOT_PRESSURE
from isokin.calc.trace import Column, Figure, mean, total, weighted_mean
from isokin.calc.worksheet import Worksheet
from isokin.job.model import Run
from isokin.units import Kind


@dataclass(frozen=True)
class Means:
    root_dp: Figure
    dh: Figure
    stack_f: Figure
    meter_f: Figure


def average_readings(run: Run, sheet: Worksheet) -> Means:
    gauge, rows = units.WATER_PRESSURE, run.readings
    if run.averaged:
        dp = sheet.given("ΔP", "Velocity head, square of the mean root", rows[0].dp_inh2o, gauge)
        return Means(
            sheet.derive("√ΔP", "Mean root of the velocity head", dp**0.5, ROOT_PRESSURE),
            sheet.given("ΔH", "Mean orifice pressure", rows[0].dh_inh2o, gauge),
            sheet.given("ts", "Mean stack temperature", rows[0].stack_f, FAHRENHEIT),
            sheet.given("tm", "Mean meter temperature", rows[0].meter_f[0], FAHRENHEIT),
        )
    heads = sheet.column("ΔPi", "Velocity head", (r.dp_inh2o for r in rows), gauge)
    each_root = (cell**0.5 for cell in heads.cells)
    roots = sheet.column("√ΔPi", "Root of velocity head", each_root, ROOT_PRESSURE, derived=True)
    orifice = sheet.column("ΔHi", "Orifice pressure", (r.dh_inh2o for r in rows), gauge)
    stack = sheet.column("tsi", "Stack temperature", (r.stack_f for r in rows), FAHRENHEIT)
    meter = _meter_column(run, sheet)
    if all(row.minutes is not None for row in rows):
        sheet.column("θi", "Time", (row.minutes or 0 for row in rows), units.TIME)
    if all(row.volume_ft3 is not None for row in rows):
        sheet.column("Vmi", "Volume", (row.volume_ft3 or 0 for row in rows), units.VOLUME)
    if any(len(point) > 1 for point in run.points()):
        sheet.column("wi", "Share of its point", _shares(run))

    def averaged(symbol: str, description: str, column: Column) -> Figure:
        formula = mean_of(sheet, column)
        return sheet.derive(symbol, description, formula, column.kind, "Method 5, 12.2")

    return Means(
        averaged("√ΔP", "Mean root of the velocity head", roots),
        averaged("ΔH", "Mean orifice pressure", orifice),
        averaged("ts", "Mean stack temperature", stack),
        averaged("tm", "Mean meter temperature", meter),
    )


def column_of(sheet: Worksheet, symbol: str) -> Column | None:
    return next((column for column in sheet.columns if column.symbol == symbol), None)


def run_total(sheet: Worksheet, symbol: str, what: str, value: float, kind: Kind) -> Figure:
    """The run's time or volume: the sum of its column, if that is what it is."""
    column = column_of(sheet, f"{symbol}i")
    if column and math.isclose(total(column), value, rel_tol=1e-12):
        return sheet.derive(symbol, what, total(column), kind, "Sum of the readings")
    return sheet.given(symbol, what, value, kind)


def mean_of(sheet: Worksheet, column: Column) -> float:
    """Points stand for equal areas, so each counts once however often it was read."""
    shares = column_of(sheet, "wi")
    return weighted_mean(column, shares) if shares else mean(column)


def _shares(run: Run) -> list[float]:
    shares = []
    for point in run.points():
        minutes = sum(reading.minutes or 0 for reading in point)
        shares += [(r.minutes or 0) / minutes if minutes else 1 / len(point) for r in point]
    return shares


def _meter_column(run: Run, sheet: Worksheet) -> Column:
    rows, name = run.readings, "Meter temperature"
    if any(len(row.meter_f) == 1 for row in rows):
        return sheet.column(
            "tmi", name, (sum(r.meter_f) / len(r.meter_f) for r in rows), FAHRENHEIT
        )
    inlet = sheet.column("tm.in", "Meter inlet", (row.meter_f[0] for row in rows), FAHRENHEIT)
    outlet = sheet.column("tm.out", "Meter outlet", (row.meter_f[1] for row in rows), FAHRENHEIT)
    both = ((a + b) / 2 for a, b in zip(inlet.cells, outlet.cells, strict=True))
    return sheet.column("tmi", name, both, FAHRENHEIT, derived=True)
