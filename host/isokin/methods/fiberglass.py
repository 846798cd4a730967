"""Method 5E: filterable particulate plus the organic carbon that the impingers caught."""

from isokin import units
from isokin.calc.trace import greatest
from isokin.methods import particulate
from isokin.methods.laboratory import Catch, alone
from isokin.tomlfile import Table

_WATER_KEYS = ("water_rinse", "water_rinse_volume", "water_blank", "water_blank_volume")
_CARBON_KEYS = ("mass", "total_carbon", "inorganic_carbon", "dilution", "volume", "check_standard")
_PEAKS = (10.0, "Method 5E, 10.1.2")
_MG_PER_L = units.Kind("mass per volume", "mg/L", "mg/L", "mg/L")


def read_catch(run: Table, catch: Catch) -> None:
    masses = catch.masses
    if "particulate" in run:
        table = run.table("particulate", particulate.KEYS + _WATER_KEYS)
        masses["filterable"] = particulate.filterable_mass(table, catch, "Filterable particulate")
    if "organic_carbon" in run:
        _read_carbon(run.table("organic_carbon", _CARBON_KEYS), catch)
    if len(masses) == 2:
        both = masses["filterable"] + masses["organic_carbon"]
        whole = catch.sheet.derive("mt", "Total particulate", both, units.MASS, "Method 5E, 12.5")
        catch.masses = {"particulate": whole, **masses}


def _read_carbon(table: Table, catch: Catch) -> None:
    sheet, what = catch.sheet, "Condensed organic carbon"
    catch.recovery(table, "check_standard", "Carbon standard", 5, "Method 5E, 10.1.4")
    if alone(table, "mass", "check_standard"):
        catch.masses["organic_carbon"] = catch.figure(table, "mass", "mc", what, units.MASS)
        return
    whole = catch.replicated(table, "total_carbon", "CT", "Total carbon", _MG_PER_L, _PEAKS)
    # Subtracted like a blank, so a non-detect takes nothing away.
    undetected = str(table.data.get("inorganic_carbon")).count("<") > 0
    inorganic = catch.replicated(
        table, "inorganic_carbon", "CI", "Inorganic carbon", _MG_PER_L, _PEAKS, blank=undetected
    )
    if inorganic > whole and not whole.less_than:
        raise table.error("inorganic_carbon", "is more than total_carbon. Are the two swapped?")
    organic: float = whole if whole.less_than else greatest(whole - inorganic, 0)
    if "dilution" in table:
        dilution = table.number("dilution", at_least=1, at_most=1e6)
        organic *= sheet.given("Fd.c", "Carbon sample, dilution", dilution, group="laboratory")
    organic = sheet.derive("Ctoc", "Organic carbon", organic, _MG_PER_L, "Method 5E, 12.2")
    liquid = catch.volume(table, "volume", "Vs", "Impinger liquid and rinses")
    mass = sheet.derive("mc", what, 0.001 * organic * liquid, units.MASS, "Method 5E, 12.3")
    catch.masses["organic_carbon"] = mass
    catch.not_recorded("Method 5E, 10.1", "replicates", "check_standard")
