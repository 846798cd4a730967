"""A plan as a tester reads it in a terminal."""

from fractions import Fraction

from rich import box
from rich.console import Console
from rich.table import Table

from isokin import units
from isokin.calc.display import FAHRENHEIT, FRACTION, NOZZLE, quantity, rounded
from isokin.methods import pollutant_name
from isokin.planning.nomograph_1973 import DIVISOR, OldRoute
from isokin.planning.plan import SamplingPlan, moisture_note
from isokin.results.table import checks_table, plain


def print_plan(plan: SamplingPlan, console: Console | None = None) -> None:
    console = console or Console(highlight=False)
    job = plan.job
    console.print(plain(job.name, "bold"))
    console.print(f"Method {job.method}{', 1973 edition' if job.edition == '1973' else ''}")
    console.print(_points(plan))
    if any(point.moved for point in plan.points):
        console.print("* Moved away from the wall (Method 1, 11.3.2 and 11.3.3).\n")
    console.print(_pairs(_settings(plan)))
    if plan.setting is None:
        console.print("\nAdd a [survey] for the nozzle, the K factor and the rate.", markup=False)
    if plan.detection:
        console.print(_detection(plan))
    if plan.old_route:
        console.print("\nBy the 1973 nomograph, for comparison. The box does not use it.")
        console.print(_pairs(_old_route(plan.old_route, job.units)))
    if plan.checks:
        console.print()
        console.print(checks_table((check, "") for check in plan.checks))


def _points(plan: SamplingPlan) -> Table:
    """Every port has the same depths, so they are listed once."""
    unit = units.LENGTH.shown_unit(plan.job.units)
    convert, places = units.LENGTH.to(unit), 2 if unit == "in" else 1
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("Point", f"From the wall ({unit})", f"Insertion ({unit})"):
        table.add_column(heading, justify="right")
    for point in plan.points:
        if point.port == plan.points[0].port:
            depths = (f"{convert(d):.{places}f}" for d in (point.from_wall_in, point.insertion_in))
            table.add_row(f"{'*' if point.moved else ''}{point.number}", *depths)
    return table


def _settings(plan: SamplingPlan) -> list[tuple[str, str]]:
    def shown(value: float, kind: units.Kind) -> str:
        return quantity(value, kind, plan.job.units)

    ports = {point.port: point.along_in for point in plan.points}
    names = (f"{p} at {shown(at, units.LENGTH)}" if at else p for p, at in ports.items())
    time = f"{len(plan.points)} points × {shown(plan.point_minutes, units.TIME)}"
    time = f"{time} = {shown(plan.minutes, units.TIME)}"
    if plan.job.rules.single_point:
        time = (
            f"{shown(plan.minutes, units.TIME)} at one point; next is {plan.run_points[0].number}"
        )
    rows = [
        ("Ports", ", ".join(names) + (", from the side wall" if any(ports.values()) else "")),
        ("Sampling time", time),
        ("Probe and filter", shown(plan.heat_f, FAHRENHEIT) if plan.heat_f else "not heated"),
    ]
    if not plan.stream or not plan.setting:
        return rows
    setting, size = plan.setting, Fraction(plan.setting.nozzle_in)
    nozzle = shown(setting.nozzle_in, NOZZLE) + (f" ({size} in)" if size.denominator <= 32 else "")
    if plan.job.train.nozzle_in is None:
        nozzle += ", chosen: measure it and enter nozzle_diameter"
    least = (
        f", of {shown(plan.min_volume_dscf, units.VOLUME)} needed" if plan.min_volume_dscf else ""
    )
    at_dp = f"at a ΔP of {shown(plan.stream.dp_inh2o, units.WATER_PRESSURE)}"
    return [
        *rows,
        ("Velocity", shown(plan.stream.velocity_fps, units.VELOCITY)),
        (
            "Moisture",
            f"{quantity(plan.stream.moisture, FRACTION, 'us', 3)} ({moisture_note(plan)})",
        ),
        ("Nozzle", nozzle),
        ("K factor, ΔH/ΔP", rounded(setting.k_factor)),
        ("C factor", rounded(setting.c_factor)),
        ("ΔH", f"{shown(setting.dh_inh2o, units.WATER_PRESSURE)} {at_dp}"),
        ("Sampling rate", shown(setting.meter_cfm, units.SAMPLING_RATE)),
        ("Dry standard volume", shown(plan.volume_dscf, units.VOLUME) + least),
    ]


def _old_route(old: OldRoute, system: str) -> list[tuple[str, str]]:
    return [
        ("C factor (Eq. 102-2)", rounded(old.c_factor)),
        ("Multiply ΔP by", rounded(old.dp_ratio)),
        ("ΔH on the nomograph", quantity(old.nomograph_dh_inh2o, units.WATER_PRESSURE, system)),
        (f"Divided by {DIVISOR}", quantity(old.dh_inh2o, units.WATER_PRESSURE, system)),
        ("Isokinetic rate", f"{old.isokinetic_pct:.1f} %"),
    ]


def _pairs(rows: list[tuple[str, str]]) -> Table:
    table = Table(box=None, show_header=False, pad_edge=False)
    for label, value in rows:
        table.add_row(label, plain(value))
    return table


def _detection(plan: SamplingPlan) -> Table:
    table = Table("Detection limit (µg/m³)", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("Front", "Back", "Total", "Target", "Needs (min)"):
        table.add_column(heading, justify="right")
    for symbol, metal in plan.detection.items():
        figures = (
            metal.front,
            metal.back,
            metal.front + metal.back,
            metal.target,
            metal.minutes_needed,
        )
        table.add_row(pollutant_name(symbol), *(rounded(x, 3) if x else "-" for x in figures))
    return table
