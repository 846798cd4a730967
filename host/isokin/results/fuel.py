"""Methods 3B and 19 within a run: F factors, excess air, Fo and heat input."""

from collections.abc import Sequence
from dataclasses import dataclass

from isokin import combustion, units
from isokin.calc.check import Check, within
from isokin.calc.display import FRACTION, NUMBER
from isokin.calc.trace import Figure
from isokin.calc.worksheet import Worksheet
from isokin.job.model import Fuel, Job
from isokin.results.model import RunResult

_KEYS = ("fd", "fw", "fc")
_MIXED_FO_TOLERANCE = 0.12


@dataclass(frozen=True)
class FFactors:
    fd: Figure | None = None
    fw: Figure | None = None
    fc: Figure | None = None
    heating_value: Figure | None = None  # Only of a fuel that is fired alone.


def f_factors(fuels: Sequence[Fuel], sheet: Worksheet) -> FFactors:
    if len(fuels) < 2:
        return _of_fuel(fuels[0], "", sheet) if fuels else FFactors()
    parts = []
    for n, fuel in enumerate(fuels, 1):
        what = f"Fuel {n}, share of the heat"
        share = sheet.given(f"X{n}", what, fuel.heat_share, FRACTION, "process")
        parts.append((share, _of_fuel(fuel, f".{n}", sheet)))
    mixed = {}
    for key in _KEYS:
        pairs = [(share, getattr(factors, key)) for share, factors in parts]
        if all(factor for _, factor in pairs):
            formula, what = combustion.mixed_f_factor(*pairs), f"{key.title()} of the mixture"
            mixed[key] = sheet.derive(
                key.title(), what, formula, units.F_FACTOR, "Method 19, 12.3.3"
            )
    return FFactors(**mixed)


def _of_fuel(fuel: Fuel, tag: str, sheet: Worksheet) -> FFactors:
    """A typed factor comes first, then one from the analysis, then the table's."""
    gcv, formulas = None, {}
    if fuel.heating_value:
        gcv = sheet.given(f"GCV{tag}", "Heating value", *fuel.heating_value, "process")
    if fuel.analysis and gcv:
        h, c, s, n, o, water = (
            sheet.given(
                f"%{x}{tag}", f"Fuel, {k}", fuel.analysis.get(k, 0), units.PERCENT, "process"
            )
            for k, x in (
                ("hydrogen", "H"),
                ("carbon", "C"),
                ("sulfur", "S"),
                ("nitrogen", "N"),
                ("oxygen", "O"),
                ("water", "H2O"),
            )
        )
        formulas = {
            "fd": combustion.dry_f_factor(h, c, s, n, o, gcv),
            "fw": combustion.wet_f_factor(h, c, s, n, o, water, gcv),
            "fc": combustion.carbon_f_factor(c, gcv),
        }
    found, kind = {}, units.F_FACTOR
    for key in _KEYS:
        symbol, what = key.title() + tag, f"{key.title()} of {fuel.name or 'the fuel'}"
        tabled = getattr(combustion.FUELS[fuel.name], key) if fuel.name else None
        if key in fuel.factors:
            found[key] = sheet.given(symbol, what, fuel.factors[key], kind, "process")
        elif key in formulas:
            found[key] = sheet.derive(symbol, what, formulas[key], kind, "Method 19, 12.3.2")
        elif tabled:
            source = "Method 19, Table 19-2"
            found[key] = sheet.given(symbol, what, tabled, kind, "process", source=source)
    return FFactors(**found, heating_value=gcv)


def combustion_figures(job: Job, out: RunResult, factors: FFactors) -> None:
    results, sheet = out.results, out.sheet
    o2, co2, co = results.get("o2"), results.get("co2"), results.get("co", 0.0)
    if o2 is None or co2 is None or "h2" in results:
        return
    if float(o2) < combustion.AIR_O2_PCT and 0.264 * float(results["n2"]) > float(o2):
        formula = combustion.excess_air(o2, co, results["n2"])
        source = "Method 3B, Eq. 3B-1"
        results["excess_air"] = sheet.derive("%EA", "Excess air", formula, units.PERCENT, source)
    if co2 > 0 and o2 < combustion.AIR_O2_PCT:
        formula = combustion.fuel_factor(o2, co2, co)
        results["fo"] = sheet.derive("Fo", "Fuel factor", formula, NUMBER, "Method 3B, Eq. 3B-2")
    if job.fuels and "fo" in results and not results["fo"].provisional:
        out.checks += fo_check(job.fuels, results["fo"], factors)


def fo_check(fuels: Sequence[Fuel], fo: float, factors: FFactors) -> list[Check]:
    fuel, span = fuels[0], None
    if len(fuels) == 1 and fuel.name and not fuel.analysis:
        span = combustion.FUELS[fuel.name].fo_range
    if span is None and factors.fd and factors.fc:
        expected = combustion.expected_fuel_factor(float(factors.fd), float(factors.fc))
        span = (expected * (1 - _MIXED_FO_TOLERANCE), expected * (1 + _MIXED_FO_TOLERANCE))
    if span is None:
        return []
    message = f"Fo is {fo:.3f}; this fuel gives {span[0]:.3f} to {span[1]:.3f}."
    if within(fo, *span):
        return [Check("fuel_factor", "pass", message, "Method 3B, 12.3", fo, NUMBER, *span)]
    message += " Look into the O2 and CO2 analysis."
    return [Check("fuel_factor", "warn", message, "Method 3B, 12.3", fo, NUMBER, *span)]


def heat_input(out: RunResult, factors: FFactors, flow_at_68f: float) -> None:
    o2, co2 = out.results.get("o2"), out.results.get("co2")
    if factors.fd and o2 is not None and o2 < combustion.AIR_O2_PCT:
        formula, source = combustion.heat_input(flow_at_68f, factors.fd, o2), "Eq. 19-1"
    elif factors.fc and co2:
        formula, source = combustion.heat_input_by_co2(flow_at_68f, factors.fc, co2), "Eq. 19-6"
    else:
        message = "No heat input: it needs o2 below 20.9 % with Fd, or co2 with Fc."
        out.checks.append(Check("heat_input", "unknown", message, "Method 19, 12.2"))
        return
    figure = out.sheet.derive("H", "Heat input", formula, units.HEAT_RATE, f"Method 19, {source}")
    out.results["heat_input"] = figure
