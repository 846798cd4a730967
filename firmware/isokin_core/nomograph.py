"""The isokinetic set point: what the slide-rule nomograph solved, with the true gas weights."""

from isokin_core.gas import AIR_WEIGHT, wet_molecular_weight

CALIBRATION_CFM = 0.75

# Follows from Kp = 85.49 and from ΔH@ passing 0.75 cfm of air (29) at 528 °R and 29.92 in. Hg.
_SET_POINT_CONSTANT = 846.72
_ORIFICE_CONSTANT = CALIBRATION_CFM**2 * 29.92 * AIR_WEIGHT / 528
_PI = 3.141592653589793


def nozzle_area(nozzle_in: float) -> float:
    """An in ft².

    >>> round(nozzle_area(12.0), 4)
    0.7854
    """
    return _PI * (nozzle_in / 24) ** 2


def k_factor(
    nozzle_in: float,
    dh_at_inh2o: float,
    pitot_cp: float,
    moisture_fraction: float,
    dry_weight: float,
    meter_temp_r: float,
    stack_temp_r: float,
    stack_inhg: float,
    meter_inhg: float,
) -> float:
    """K, the ratio ΔH/ΔP at which sampling is isokinetic. ΔH@ is on the air basis.

    It holds for hydrogen as it stands: the 1973 division by 13 must not be added.

    >>> round(k_factor(0.25, 1.84, 0.85, 0.03, 2.016, 530, 530, 29.92, 29.92), 2)
    3.34
    """
    weights = dry_weight / wet_molecular_weight(dry_weight, moisture_fraction)
    return (
        _SET_POINT_CONSTANT
        * nozzle_in**4
        * dh_at_inh2o
        * pitot_cp**2
        * (1 - moisture_fraction) ** 2
        * weights
        * (meter_temp_r / stack_temp_r)
        * (stack_inhg / meter_inhg)
    )


def target_dh(k: float, dp_inh2o: float) -> float:
    """The orifice pressure, in in. H2O, that samples isokinetically at this ΔP.

    >>> target_dh(2.0, 0.75)
    1.5
    """
    return k * dp_inh2o


def c_factor(
    dh_at_inh2o: float,
    pitot_cp: float,
    moisture_fraction: float,
    dry_weight: float,
    meter_temp_r: float,
    stack_inhg: float,
    meter_inhg: float,
) -> float:
    """The nomograph's correction factor C (Method 102, section 8.1.1.2).

    It is 1 at the nomograph's base case:

    >>> round(c_factor(1.84, 0.85, 0.05, 29.0, 530, 29.92, 29.92), 2)
    1.0
    """
    dry = 1 - moisture_fraction
    return (
        0.00154
        * dh_at_inh2o
        * pitot_cp**2
        * meter_temp_r
        * (stack_inhg / meter_inhg)
        * dry**2
        / (dry + 18 * moisture_fraction / dry_weight)
    )


def orifice_flow(
    dh_inh2o: float, dh_at_inh2o: float, dry_weight: float, meter_temp_r: float, meter_inhg: float
) -> float:
    """Flow through the orifice in ft³/min at meter conditions (Method 5, section 9.2.1).

    >>> round(orifice_flow(1.84, 1.84, 29.0, 528, 29.92), 3)
    0.75
    """
    squared = _ORIFICE_CONSTANT * dh_inh2o / dh_at_inh2o * meter_temp_r / (meter_inhg * dry_weight)
    flow: float = squared**0.5
    return flow


def isokinetic_meter_flow(
    nozzle_in: float,
    velocity_fps: float,
    moisture_fraction: float,
    meter_temp_r: float,
    stack_temp_r: float,
    stack_inhg: float,
    meter_inhg: float,
) -> float:
    """Dry ft³/min at the meter when the nozzle draws at the stack's velocity.

    This is Method 5, Eq. 5-8, solved for the rate at I = 100.

    >>> round(isokinetic_meter_flow(12.0, 1.0, 0.5, 500, 500, 30.0, 30.0), 2)
    23.56
    """
    wet_cfm = 60 * nozzle_area(nozzle_in) * velocity_fps
    return wet_cfm * (1 - moisture_fraction) * meter_temp_r / stack_temp_r * stack_inhg / meter_inhg


def ideal_nozzle(
    meter_cfm: float,
    velocity_fps: float,
    moisture_fraction: float,
    meter_temp_r: float,
    stack_temp_r: float,
    stack_inhg: float,
    meter_inhg: float,
) -> float:
    """The nozzle diameter, in inches, that is isokinetic at this meter flow.

    >>> round(ideal_nozzle(23.562, 1.0, 0.5, 500, 500, 30.0, 30.0), 2)
    12.0
    """
    one_inch_cfm = isokinetic_meter_flow(
        1.0, velocity_fps, moisture_fraction, meter_temp_r, stack_temp_r, stack_inhg, meter_inhg
    )
    diameter: float = (meter_cfm / one_inch_cfm) ** 0.5
    return diameter
