"""Methods 101, 101A and 102: the mercury in the absorbing solution."""

from isokin import units
from isokin.calc.check import Check, Status, within
from isokin.calc.trace import Figure, least, total
from isokin.methods.laboratory import Catch, alone, old_equation
from isokin.tomlfile import Table

_QUALITY = ("check_standard", "blank_of_full_scale")
_PEAKS = (3.0, "Method 101, 11.3")
_FLASK_ML = 1000.0
_UG = units.TRACE_MASS
_WHAT = "Mercury caught"


def read_iodine_catch(run: Table, catch: Catch) -> None:
    """Methods 101 and 102."""
    if "mercury" not in run:
        return
    table = run.table("mercury", ("mass", "sample", "filter", "blank", *_QUALITY))
    if not _read_final(table, catch):
        old = catch.edition == "1973"
        eq = old_equation(catch.method, 6) if old else "Method 101, Eq. 101-1"
        flask_ml = 0.0 if old else _FLASK_ML
        found = {
            key: catch.fraction(table, key, f".{key}", f"Mercury, {key}", _PEAKS, eq, flask_ml)
            for key in ("sample", "filter", "blank")
            if key in table or key == "sample"
        }
        blank = found.pop("blank", None)
        net = catch.net("Mercury", list(found.values()), blank, eq)
        catch.masses["Hg"] = catch.sheet.derive("mHg", _WHAT, net, _UG, eq)
    _read_quality(table, catch)


def read_permanganate_catch(run: Table, catch: Catch) -> None:
    """Method 101A: the filtrate and the HCl digest, each with a blank capped at 5 % of it."""
    if "mercury" not in run:
        return
    keys = ("mass", "filtrate", "filtrate_blank", "hcl", "hcl_blank", *_QUALITY)
    table = run.table("mercury", keys)
    if not _read_final(table, catch):
        parts = [_capped_part(table, "filtrate", "filtrate", _FLASK_ML, catch)]
        if "hcl" in table or "hcl_blank" in table:
            parts.append(_capped_part(table, "hcl", "HCl digest", 500.0, catch))
        catch.masses["Hg"] = catch.sheet.derive(
            "mHg", _WHAT, total(parts), _UG, "Method 101A, 12.3"
        )
        catch.not_recorded("Method 101A, 12.3", "blank")
    _read_quality(table, catch)


def _read_final(table: Table, catch: Catch) -> bool:
    if alone(table, "mass", *_QUALITY) or not len(table):
        catch.masses["Hg"] = catch.figure(table, "mass", "mHg", _WHAT, _UG)
    return "Hg" in catch.masses


def _capped_part(table: Table, key: str, name: str, flask_ml: float, catch: Catch) -> Figure:
    eq, what, tag = "Method 101A, 12.3", f"Mercury, {name}", f".{key}"
    sample = catch.fraction(table, key, tag, what, _PEAKS, eq, flask_ml)
    if f"{key}_blank" not in table:
        return sample
    blank = catch.fraction(table, f"{key}_blank", f"b{tag}", f"{what} blank", _PEAKS, eq, flask_ml)
    cap = 0.05 * sample
    used = catch.sheet.derive(f"B{tag}", f"{what}, blank used", least(blank, cap), _UG, eq)
    used.marks = 0
    status: Status = "pass" if within(blank, high=cap) else "warn"
    message = f"{what}: of a blank of {blank:.3g} µg, {used:.3g} µg may be subtracted."
    catch.checks.append(Check("blank", status, message, eq, blank, _UG, high=cap))
    net = catch.net(what, [sample], used, eq)
    return catch.sheet.derive(f"m{tag}", f"{what}, net", net, _UG, eq)


def _read_quality(table: Table, catch: Catch) -> None:
    section = "Method 101, 10.6 and 11.3"
    catch.recovery(table, "check_standard", "Mercury check standard", 7, section)
    if "blank_of_full_scale" in table:
        share = table.quantity("blank_of_full_scale", units.PERCENT, at_least=0, at_most=100)
        catch.quality("blank_of_full_scale", "The blank's share of full scale", share, 2, section)
    if catch.edition != "1973":
        catch.not_recorded(section, "replicates", *_QUALITY)
