"""The run sequence and the front panel."""

import pytest

from bench import HYDROGEN, Bench
from isokin.errors import BoxRefused
from isokin_hal import train as hal
from isokin_sim.world import si
from isokin_sim.world.scenario import Event, Scenario


def press(bench, button):
    bench.world.buttons |= button
    bench.rig.run_for(0.3)
    bench.world.buttons &= ~button
    bench.rig.run_for(0.7)
    return [line.strip() for line in bench.world.display]


def test_the_panel_alone_takes_a_run_from_zeroing_to_its_hash_and_on_to_the_next():
    bench = Bench(attended=True, heat_f=248)
    bench.world.operator.runs_wanted = 2
    titles, buzzed_at = [], set()
    while len(bench.world.crew.finished) < 2:
        bench.rig.step()
        titles.append(bench.world.display[0].strip())
        if bench.world.outputs & hal.BUZZER and bench.world.pump_on:
            buzzed_at.add(round(bench.world.ledger.sampled_s / 60))
    order = ["ZEROING", "HEATING", "PRE-TEST LEAK CHECK", "METER DIAL", "READY", "CHANGE PORT"]
    order += ["PITOT IMPACT SIDE", "PITOT STATIC SIDE", "POST-TEST LEAK CHECK"]
    assert sorted(order, key=titles.index) == order
    assert {1, 3} <= buzzed_at
    journal = bench.journal()
    assert bench.world.display[2].strip() == f"Hash {journal.seal[:8]}"
    assert [check.when for check in journal.leak_checks] == ["pre", "post"]
    assert journal.completed and journal.pitot_check_passed
    assert not bench.world.pump_on and not bench.world.heating


def test_the_sampling_screen_shows_the_true_state():
    bench = Bench(Scenario(turbulence=0, profile_spread=0), attended=True, heat_f=248)
    bench.wait(lambda: bench.world.ledger.sampled_s >= 90.2)
    point, pitot, orifice, temperatures = (line.split() for line in bench.world.display)
    assert point[0] == "A2" and point[1] in ("0:30", "0:31")
    assert float(point[3].rstrip("%")) == pytest.approx(100, abs=1)
    assert float(pitot[1]) == pytest.approx(bench.world.pitot_pa / si.INH2O, abs=0.01)
    true_dh = bench.world.flow.orifice_pa / si.INH2O
    assert [float(orifice[1]), float(orifice[3])] == pytest.approx([true_dh] * 2, rel=0.06)
    assert [float(each[1:]) for each in temperatures] == pytest.approx([350, 248, 248, 48], abs=12)


def test_pauses_and_port_changes_are_not_sampling_time():
    bench = Bench(Scenario(events=(Event(30, "pause", for_s=200),)), attended=True)
    truth = bench.finish()
    journal = bench.journal()
    assert truth.sampled_s == pytest.approx(240, abs=0.2)
    assert [point.duration_s for point in journal.points] == pytest.approx([60] * 4, abs=0.2)
    assert "pause" in [event.kind for event in journal.events]


def test_a_component_change_has_a_leak_check_whose_gas_is_not_sample():
    bench = Bench(Scenario(events=(Event(70, "component_change"),)), attended=True)
    truth = bench.finish()
    journal = bench.journal()
    change = journal.leak_checks[1]
    assert (change.when, change.at_s) == ("change", pytest.approx(70, abs=2))
    assert change.vacuum_inhg >= max(s.vacuum_inhg for s in journal.samples if s.end_s <= 72)
    meter_k = si.kelvin(journal.points[1].meter_in_f + 0.0)
    true_ft3 = truth.metered_mol * si.GAS_CONSTANT * meter_k / (29.6 * si.INHG) / si.FT3
    assert journal.volume_ft3 * 0.995 == pytest.approx(true_ft3, rel=0.006)


@pytest.mark.parametrize(("leak_cfm", "passes"), [(0.008, True), (0.025, False), (0.3, False)])
def test_the_leak_check_measures_the_true_leak(leak_cfm, passes):
    bench = Bench(attended=True)
    bench.wait(lambda: bench.world.ledger.sampled_s > 230)
    bench.world.inject(Event(0, "leak", rate_m3_s=leak_cfm * si.CFM))
    bench.wait(lambda: bench.world.display[2].startswith("Watch the dial 5s"))
    true_cfm = bench.world.flow.leak_rate / si.CFM
    bench.finish()
    post = bench.journal().leak_checks[-1]
    assert post.passed == passes
    assert post.rate_cfm == pytest.approx(true_cfm, rel=0.1, abs=0.002)


def test_abort_asks_first_and_closes_the_journal():
    bench = Bench()
    bench.go_to("sampling")
    bench.rig.run_for(20)
    press(bench, hal.START)
    bench.go_to("ready")
    while not press(bench, hal.NEXT)[3].startswith("START:abort"):
        pass
    assert press(bench, hal.START)[0] == "ARE YOU SURE?"
    assert press(bench, hal.START)[0] == "RUN ENDED"
    journal = bench.journal()
    assert journal.seal and not journal.completed and journal.samples


def test_a_moisture_correction_is_used_and_journalled():
    bench = Bench(point_s=120, moisture=0.02)
    bench.go_to("sampling")
    bench.rig.run_for(118)
    bench.act("moisture", 0.10)
    bench.go_to("done")
    first, second = bench.world.ledger.point_isokinetic_pct[:2]
    assert first > 106 and second == pytest.approx(100, abs=0.5)
    assert any("10.0 %" in event.text for event in bench.journal().events)


def test_a_command_meant_for_an_earlier_stage_is_refused():
    bench = Bench()
    turn = bench.go_to("leak_ready")["turn"]
    bench.go_to("ready")
    with pytest.raises(BoxRefused, match="moved on"):
        bench.client.request("act", action="start", turn=turn)


def test_under_method_102_the_pump_waits_for_both_confirmations():
    bench = Bench(HYDROGEN)
    for stage in ("leak_ready", "ready"):
        bench.go_to(stage)
        bench.act("start")
        for question in ("seal_port", "vent_exhaust"):
            bench.rig.run_for(5)
            assert (bench.status()["stage"], bench.world.pump_on) == (question, False)
            bench.act("confirm")
        bench.rig.run_for(1)
        assert bench.world.pump_on


def test_a_request_that_runs_out_of_memory_does_not_end_the_run(monkeypatch):
    bench = Bench()
    bench.go_to("sampling")

    def fail_once(*arguments):
        monkeypatch.undo()
        raise MemoryError

    monkeypatch.setattr("isokin_firmware.requests.status", fail_once)
    assert bench.status()["stage"] == "sampling"
