"""How a fuel is counted: by the ton, the million cubic feet or the thousand gallons."""

from dataclasses import dataclass

from isokin import combustion, units
from isokin.tomlfile import Table
from isokin.units import Kind

# Butane has 3,300 Btu/ft³, and any liquid fuel over 400,000.
_RICHEST_GAS_BTU_FT3 = 20_000
_GAS = Kind("volume", "MMscf", "MMscf", "m3")
_GAS_FACTOR = Kind("mass per volume", "lb/MMscf", "lb/MMscf", "g/m3")
_LIQUID = Kind("volume", "kgal", "kgal", "m3")
_LIQUID_FACTOR = Kind("mass per volume", "lb/kgal", "lb/kgal", "kg/m3")


@dataclass(frozen=True)
class FuelMeasure:
    """`mmbtu` is the heat in one `amount_kind.unit`, which `factor_kind` is pounds for."""

    amount_kind: Kind
    factor_kind: Kind
    mmbtu: float

    def emission_factor(self, lb_mmbtu: float) -> float:
        return lb_mmbtu * self.mmbtu


def measure_of(heating_value: float, kind: Kind) -> FuelMeasure:
    if kind == units.HEAT_PER_MASS:
        per_ton = combustion.solid_fuel_emission_factor(1.0, heating_value)
        return FuelMeasure(units.BULK_MASS, units.MASS_PER_MASS, per_ton)
    if heating_value <= _RICHEST_GAS_BTU_FT3:
        return FuelMeasure(
            _GAS, _GAS_FACTOR, combustion.gas_fuel_emission_factor(1.0, heating_value)
        )
    return FuelMeasure(_LIQUID, _LIQUID_FACTOR, kind.to("MMBtu/kgal")(heating_value))


def read_measure(table: Table) -> FuelMeasure:
    kinds = (units.HEAT_PER_MASS, units.HEAT_PER_VOLUME)
    return measure_of(*table.quantity_of_any("heating_value", *kinds, at_least=20, at_most=2e6))
