"""Methods 103 and 104: the beryllium in the digested sample, less its blanks."""

from isokin import units
from isokin.calc.trace import total
from isokin.methods.laboratory import Catch, alone, old_equation
from isokin.tomlfile import Table

_BLANKS = {"water_blank": ".water", "acetone_blank": ".acetone", "filter_blank": ".filter"}
# These methods set no limit on the spread of replicates.
_REPLICATES = (0.0, "Method 104, 11")
_WHAT = "Beryllium caught"


def read_catch(run: Table, catch: Catch) -> None:
    if "beryllium" not in run:
        return
    table = run.table("beryllium", ("mass", "sample", *_BLANKS))
    if alone(table, "mass") or not len(table):
        catch.masses["Be"] = catch.figure(table, "mass", "mBe", _WHAT, units.TRACE_MASS)
        return
    eq = old_equation(catch.method, 6) if catch.edition == "1973" else "Method 104, 12"
    sample = catch.fraction(table, "sample", ".sample", "Beryllium, sample", _REPLICATES, eq)
    blanks = [
        catch.fraction(table, key, tag, f"Beryllium, {key.replace('_', ' ')}", _REPLICATES, eq)
        for key, tag in _BLANKS.items()
        if key in table
    ]
    net = catch.net("Beryllium", [sample], total(blanks) if blanks else None, eq)
    catch.masses["Be"] = catch.sheet.derive("mBe", _WHAT, net, units.TRACE_MASS, eq)
