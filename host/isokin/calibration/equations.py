"""The calibration equations of Method 5, in US units."""

from isokin_core.gas import AIR_WEIGHT, STANDARD_PRESSURE_INHG, STANDARD_TEMP_R

# 0.75² × 29.92 / 528, to the figures that the method prints.
_ORIFICE_CONSTANT = 0.0319


def meter_factor(
    true_ft3: float,
    true_temp_r: float,
    barometric_inhg: float,
    meter_ft3: float,
    meter_temp_r: float,
    meter_inhg: float,
) -> float:
    """Y, from a true volume at barometric pressure (Figure 5-5; the same as Eq. 5-14)."""
    return true_ft3 * barometric_inhg * meter_temp_r / (meter_ft3 * meter_inhg * true_temp_r)


def orifice_coefficient(
    dh_inh2o: float,
    true_ft3: float,
    true_temp_r: float,
    barometric_inhg: float,
    outlet_temp_r: float,
    minutes: float,
) -> float:
    """ΔH@ in in. H2O: the ΔH that passes 0.75 cfm of the calibration gas (Figure 5-5)."""
    slowness = true_temp_r * minutes / true_ft3
    return _ORIFICE_CONSTANT * dh_inh2o * slowness**2 / (barometric_inhg * outlet_temp_r)


def on_air_basis(dh_at_inh2o: float, gas_weight: float) -> float:
    """ΔH is proportional to density, and the set-point equation counts the gas's weight itself."""
    return dh_at_inh2o * AIR_WEIGHT / gas_weight


def critical_orifice_volume(
    k_prime: float, barometric_inhg: float, ambient_temp_r: float, minutes: float
) -> float:
    """Vcr(std) in dscf (Eq. 5-13)."""
    root: float = ambient_temp_r**0.5
    return k_prime * barometric_inhg * minutes / root


def critical_orifice_coefficient(
    standard_ft3: float, barometric_inhg: float, ambient_temp_r: float, minutes: float
) -> float:
    """K′ in ft³·°R^½/(in. Hg·min), from a calibrated meter's Vm(std) (Eq. 5-11)."""
    return standard_ft3 / critical_orifice_volume(1.0, barometric_inhg, ambient_temp_r, minutes)


def ambient_volume(standard_ft3: float, barometric_inhg: float, ambient_temp_r: float) -> float:
    """A standard volume as the room's air, by the ideal gas law."""
    return (
        standard_ft3 * STANDARD_PRESSURE_INHG / barometric_inhg * ambient_temp_r / STANDARD_TEMP_R
    )
