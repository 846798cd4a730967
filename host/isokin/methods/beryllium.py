"""Methods 103 and 104: the beryllium in the digested sample, less its blanks."""

from isokin import units
from isokin.calc.trace import total
from isokin.methods.laboratory import Catch, alone, less_blank
from isokin.tomlfile import Table

_BLANKS = {"water_blank": "w", "acetone_blank": "a", "filter_blank": "f"}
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
    eq = "1973 Method 104, 6" if catch.edition == "1973" else "Method 104, 12"
    sample = catch.fraction(table, "sample", "l", "Beryllium, sample", _REPLICATES, eq)
    blanks = [
        catch.fraction(table, key, tag, f"Beryllium, {key.replace('_', ' ')}", _REPLICATES, eq)
        for key, tag in _BLANKS.items()
        if key in table
    ]
    net = less_blank([sample], total(blanks) if blanks else None)
    catch.masses["Be"] = catch.sheet.derive("mBe", _WHAT, net, units.TRACE_MASS, eq)
