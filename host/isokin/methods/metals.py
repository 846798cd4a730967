"""Method 29: each metal's front and back halves, mercury's five fractions, and their blanks."""

import math

from isokin import units
from isokin.calc.check import Check, Status, within
from isokin.calc.trace import Figure, greatest, if_at_most, least, total
from isokin.methods import particulate
from isokin.methods.laboratory import Catch, alone
from isokin.tomlfile import Table

METALS = {
    "Sb": "Antimony",
    "As": "Arsenic",
    "Ba": "Barium",
    "Be": "Beryllium",
    "Cd": "Cadmium",
    "Cr": "Chromium",
    "Co": "Cobalt",
    "Cu": "Copper",
    "Pb": "Lead",
    "Mn": "Manganese",
    "Hg": "Mercury",
    "Ni": "Nickel",
    "P": "Phosphorus",
    "Se": "Selenium",
    "Ag": "Silver",
    "Tl": "Thallium",
    "Zn": "Zinc",
}
FRONT_ML = 300.0
BACK_ML = 150.0
TECHNIQUES = ("ICAP", "ICP-MS", "AAS", "GFAAS", "CVAAS")

_QUALITY = ("spike", "check_standard", "technique")
_HALVES = ("front", "back", "front_blank", "back_blank")
_BACK_FRACTIONS = ("2B", "3A", "3B", "3C")
_FRACTIONS = tuple(f"{n}{end}" for n in ("1B", *_BACK_FRACTIONS) for end in ("", "_blank"))
_SECTION = "Method 29, 9.2"
_DUPLICATES = (20.0, _SECTION)
_UG = units.TRACE_MASS


def read_catch(run: Table, catch: Catch) -> None:
    # The filter and an acetone rinse may be weighed before they are digested.
    particulate.read_catch(run, catch)
    metals = run.table("metals", None)
    for key in metals:
        meant = [s for s, name in METALS.items() if key.lower() in (s.lower(), name.lower())]
        if key not in METALS and meant:
            raise metals.error(key, f'unknown key. Did you mean "{meant[0]}"?')
    metals.allow(METALS)
    for symbol in (symbol for symbol in METALS if symbol in metals):
        keys = ("mass", *_HALVES, *_QUALITY, *(_FRACTIONS if symbol == "Hg" else ()))
        table, name = metals.table(symbol, keys), METALS[symbol]
        if alone(table, "mass", *_QUALITY):
            mass = catch.figure(table, "mass", f"Mt.{symbol}", f"{name} caught", _UG)
        else:
            mass = _mercury(table, catch) if symbol == "Hg" else _metal(table, symbol, catch)
        catch.masses[symbol] = mass
        technique = table.choice("technique", TECHNIQUES, "ICAP")
        limit = 15 if symbol == "Hg" else 25 if technique.startswith("IC") else 20
        catch.recovery(table, "spike", f"{name}, matrix spike", 25, _SECTION)
        catch.recovery(table, "check_standard", f"{name}, check standard", limit, _SECTION)
    if len(metals):
        catch.not_recorded(_SECTION, "replicates", "spike", "check_standard")
        catch.not_recorded("Method 29, 12.6", "blank")


def _metal(table: Table, symbol: str, catch: Catch) -> Figure:
    name, halves = METALS[symbol], []
    for key, tag, usual_ml in (("front", "fh", FRONT_ML), ("back", "bh", BACK_ML)):
        what, eq = f"{name}, {key} half", "Method 29, 12.6"
        sample = catch.fraction(table, key, f"{tag}.{symbol}", what, _DUPLICATES, eq, usual_ml)
        used = None
        if f"{key}_blank" in table:
            blank = catch.fraction(
                table,
                f"{key}_blank",
                f"{tag}b.{symbol}",
                f"{what} blank",
                _DUPLICATES,
                eq,
                usual_ml,
            )
            threshold = _front_threshold(table, catch, blank) if key == "front" else 1.0
            used = _blank_used(catch, f"B{tag}.{symbol}", what, blank, sample, threshold, eq)
        halves.append(catch.net(what, [sample], used, eq))
    return catch.sheet.derive(
        f"Mt.{symbol}", f"{name} caught", halves[0] + halves[1], _UG, "Method 29, 12.6.3"
    )


def _front_threshold(table: Table, catch: Catch, blank: float) -> float:
    found = next((figure for figure in catch.sheet.figures if figure.symbol == "A.blank"), None)
    if found is not None:
        return found
    if catch.filter_in is None:
        if blank == 0:  # Nothing is subtracted, whatever the filter's size.
            return 0.0
        raise table.error(
            "front_blank", "is limited by the filter's area. Add filter_diameter under [train]."
        )
    diameter = catch.sheet.given("Df", "Filter diameter", catch.filter_in, units.LENGTH, "train")
    formula = 1.4 * (math.pi * diameter**2 / 4)
    what = "Front-half blank allowed in full"
    return catch.sheet.derive("A.blank", what, formula, _UG, "Method 29, 12.6.3")


def _blank_used(
    catch: Catch, symbol: str, what: str, blank: float, sample: float, threshold: float, eq: str
) -> Figure:
    formula = if_at_most(blank, threshold, blank, greatest(threshold, least(blank, 0.05 * sample)))
    used = catch.sheet.derive(symbol, f"{what}, blank used", formula, _UG, eq)
    used.marks = 0  # The sample's "<" does not make the blank a non-detect.
    status: Status = "pass" if within(blank, high=used) else "warn"
    message = f"{what}: of a blank of {blank:.3g} µg, {used:.3g} µg may be subtracted."
    allowed = max(float(threshold), 0.05 * float(sample))
    catch.checks.append(Check("blank", status, message, eq, blank, _UG, high=allowed))
    return used


def _mercury(table: Table, catch: Catch) -> Figure:
    eq = "Method 29, 12.7"
    for half, parts in (("front", ("1B",)), ("back", _BACK_FRACTIONS)):
        for end in ("", "_blank"):
            clash = next((part + end for part in parts if part + end in table), None)
            if clash and half + end in table:
                raise table.error(clash, f"is already a part of {half + end}. Keep one of them.")
    keys = ["1B" if "1B" in table else "front"]
    if any(part in table for part in _BACK_FRACTIONS):
        # 3C exists only if the impingers needed an HCl rinse.
        keys += [part for part in _BACK_FRACTIONS if part != "3C" or part in table]
    else:
        keys.append("back")

    def read(key: str) -> Figure:
        what = f"Mercury, {key.replace('_', ' ')}"
        usual_ml = FRONT_ML if key.startswith(("1B", "front")) else 0
        tag = f"Hg.{key.replace('_blank', 'b')}"
        return catch.fraction(table, key, tag, what, _DUPLICATES, eq, usual_ml)

    samples = [read(key) for key in keys]
    blanks = [read(key) for key in table if key.endswith("_blank")]
    used = None
    if blanks:
        used = _blank_used(catch, "B.Hg", "Mercury", total(blanks), total(samples), 0.6, eq)
    net = catch.net("Mercury", samples, used, eq)
    return catch.sheet.derive("Mt.Hg", "Mercury caught", net, _UG, eq)
