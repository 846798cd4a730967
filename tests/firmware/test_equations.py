"""The set point against first principles, worked here in SI."""

import math

import pytest

from isokin_core import gas, nomograph

R = 8.314462618
INH2O, INHG, CFM = 249.08891, 3386.389, 0.3048**3 / 60


def first_principles_dh(dp_inh2o, dry_weight, water, stack_k, meter_k, stack_pa, meter_pa):
    """For a 0.25 in. nozzle, Cp 0.84, and an orifice that takes 1.84 in. H2O at 0.75 cfm of air."""
    density = stack_pa * (dry_weight * (1 - water) + 18.015 * water) / 1000 / (R * stack_k)
    speed = 0.84 * math.sqrt(2 * dp_inh2o * INH2O / density)
    dry_mol_s = speed * math.pi * 0.003175**2 * stack_pa / (R * stack_k) * (1 - water)
    flow = dry_mol_s * R * meter_k / meter_pa
    meter_density = meter_pa * dry_weight / 1000 / (R * meter_k)
    air_density = 101325 * 0.028965 / (R * 293.15)
    return 1.84 * meter_density / air_density * (flow / (0.75 * CFM)) ** 2


@pytest.mark.parametrize("water", [0, 0.03, 0.1, 0.2])
@pytest.mark.parametrize("hydrogen_pct", [0, 90, 95, 99, 100])
def test_target_dh_is_within_half_a_percent_of_first_principles(hydrogen_pct, water):
    weight = gas.dry_molecular_weight(0, 0, 100 - hydrogen_pct, hydrogen_pct)
    true_weight = (2.01588 * hydrogen_pct + 28.0134 * (100 - hydrogen_pct)) / 100
    k = nomograph.k_factor(0.25, 1.84, 0.84, water, weight, 540, 612, 30.2, 29.5)
    expected = first_principles_dh(0.05, true_weight, water, 340, 300, 30.2 * INHG, 29.5 * INHG)
    assert nomograph.target_dh(k, 0.05) == pytest.approx(expected, rel=0.005)


def test_the_orifice_at_its_target_passes_the_isokinetic_flow():
    state = (0.12, 545, 800, 29.0, 29.6)
    k = nomograph.k_factor(0.3, 1.7, 0.84, 0.12, 30.0, 545, 800, 29.0, 29.6)
    speed = gas.stack_velocity(0.84, 0.6**0.5, 800, 29.0, gas.wet_molecular_weight(30.0, 0.12))
    flow = nomograph.orifice_flow(0.6 * k, 1.7, 30.0, 545, 29.6)
    assert flow == pytest.approx(nomograph.isokinetic_meter_flow(0.3, speed, *state), rel=1e-4)


@pytest.mark.parametrize(("celsius", "kpa"), [(20, 2.3393), (60, 19.946), (100, 101.418)])
def test_saturation_pressure_matches_the_steam_tables(celsius, kpa):
    inhg = gas.saturation_pressure((celsius + 273.15) * 1.8)
    assert inhg * INHG / 1000 == pytest.approx(kpa, rel=2e-4)
