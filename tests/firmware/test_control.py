"""A fixed subset of the control benchmark, held to its targets, and the controller's own rules."""

from dataclasses import replace
from statistics import median

import pytest

from bench import Bench
from isokin_firmware.pid import GuardedPid
from isokin_sim.study.scenarios import draw, planned
from isokin_sim.study.trial import response, score
from isokin_sim.world import si
from isokin_sim.world.scenario import Event, Scenario

CALM = Scenario(turbulence=0, profile_spread=0)


def shortened(seed):
    case = draw(seed)
    return planned(case.world, case.plan["point_s"], points=4)


def test_accuracy_against_the_baselines():
    cases = [shortened(seed) for seed in range(1000, 1007)]
    ours = [score(case) for case in cases]
    for case, each in zip(cases, ours, strict=True):
        limit = 2 if case.hydrogen else 1
        assert abs(each.run_error) <= limit / 2
        assert each.worst_point <= limit
    mine = median(each.rms for each in ours)
    assert mine <= 1.5 * median(score(case, "floor").rms for case in cases)
    for baseline, times in (("manual", 10), ("pid", 3)):
        assert times * mine <= median(score(case, baseline).rms for case in cases[:3])
    assert median(each.strokes_per_min for each in ours) < 1


def test_the_flow_that_outlasts_the_pump_does_not_spoil_a_short_point():
    assert score(planned(replace(CALM, flow_lag_s=3.0), 120, 4)).worst_point < 0.4


@pytest.mark.parametrize("seed", [1000, 1001, 1007, 1175])
def test_a_step_settles_in_five_seconds_and_the_start_does_not_surge(seed):
    found = response(draw(seed), lag_s=1.5)
    assert max(found.move_s, found.step_s) <= 5
    assert max(found.move_overshoot, found.step_overshoot, found.start_surge) < 0.05


def test_lost_volume_is_repaid_at_two_percent_at_most_and_never_in_the_next_point():
    gust = Event(20, "velocity_change", by=2.5, for_s=6)  # More than the pump can follow.
    bench = Bench(
        replace(CALM, valve_backlash=0, events=(gust,)), points=4, point_s=120, attended=True
    )
    world, ratios = bench.world, []
    bench.wait(lambda: world.ledger.sampled_s > 55)
    while world.ledger.sampled_s < 115:
        bench.rig.step()
        ratios.append(world.rate_ratio)
    assert 1.01 < sum(ratios) / len(ratios) < 1.022
    first, second = bench.finish().point_isokinetic_pct[:2]
    assert first < 99.3
    assert second == pytest.approx(100, abs=0.25)


def test_gusts_are_not_taken_for_a_stuck_valve():
    """That doubt is settled by shutting the valve for a moment, which a sound train is spared."""
    bench = Bench(Scenario(seed=2), points=4, point_s=600, attended=True)
    world = bench.world
    bench.wait(lambda: world.ledger.sampled_s > 5)
    while world.ledger.sampled_s < 1190:
        bench.rig.step()
        assert world.valve > 0


def test_the_meter_corrects_a_wrong_orifice():
    assert abs(score(planned(replace(CALM, orifice_error=-0.1), 120, 4)).run_error) < 0.3


def test_moisture_follows_the_temperature_of_a_saturated_stack():
    case = planned(Scenario(stack_k=si.kelvin(150), moisture=0.95), 120, 4)
    case.plan["moisture"] = 0.05
    assert score(case).worst_point < 0.6


def test_a_moisture_guess_above_saturation_is_capped():
    case = planned(Scenario(stack_k=si.kelvin(120), moisture=0.95), 120, 4)
    case.plan.update(saturated=False, moisture=0.3)
    assert score(case).worst_point < 0.6


def test_the_self_test_learns_the_true_backlash_and_lag():
    bench = Bench(Scenario(valve_backlash=0.03, flow_lag_s=2.5))
    bench.client.request("selftest")
    while not (found := bench.client.request("selftest_result"))["done"]:
        bench.rig.run_for(5)
    valve = bench.client.request("settings")["settings"]["valve"]
    assert valve["backlash"] == pytest.approx(0.03, abs=0.001)
    assert valve["lag_s"] == pytest.approx(2.5, rel=0.1)
    assert "fail" not in [outcome for _, outcome, _ in found["results"]]


def test_the_pid_survives_a_nan_and_does_not_wind_up():
    pid = GuardedPid(1.0, 1.0)
    for _ in range(1000):
        assert pid.step(1.0, 0.1, 0.0, 1.5) <= 1.5
    pid.step(float("nan"), 0.1, 0.0, 1.5)
    pid.step(1.0, float("nan"), 0.0, 1.5)
    assert pid.step(0.0, 0.1, 0.0, 1.5) < 0.7
