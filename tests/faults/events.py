"""One event put through `isokin simulate` and `isokin compute`, as a user would."""

import contextlib
import io
import json
from dataclasses import dataclass
from pathlib import Path

from isokin.cli import main
from isokin_core import journal as journal_format

POINT_S = 150
PORT_CHANGE_S = 2 * POINT_S
STREAMS = {
    "usual": 'method = "5"\n',
    "calm": 'method = "104"\n[stack]\nturbulence = "0 %"\nprofile_spread = "0 %"\n'
    '[train]\nfinal_vacuum = "3 inHg"\n',
    "rough": 'method = "5"\n[stack]\nturbulence = "8 %"\nprofile_spread = "30 %"\n',
    "slow": 'method = "5"\n[stack]\nvelocity = "10 ft/s"\n',
    "hydrogen": 'method = "102"\n[stack]\nvelocity = "40 ft/s"\n[train]\nfinal_vacuum = "4 inHg"\n',
}
UNHEATED = ("calm", "hydrogen")


@dataclass(frozen=True)
class Expected:
    alarm: str
    within_s: float | None  # Of sampling time. None: found by a check after sampling.
    stops: bool
    check: str = "alarms"
    keys: str = ""


# Where the project sets no limit on the time, this is a bound that would still save a run.
EVENTS = {
    "power_cut": Expected("power_cut", 0.2, True),
    "stop_switch": Expected("stop_switch", 2, True),
    "adc_lost": Expected("adc_lost", 2, True),
    "thermocouple_open": Expected("thermocouple_open", 2, True, keys='channel = "stack"'),
    "filter_burst": Expected("filter_burst", 10, True),
    "meter_pulses_lost": Expected("meter_pulses_lost", 30, False),
    "storage_full": Expected("storage_full", 30, True),
    "pitot_plugged": Expected("pitot_plugged", 150, True),
    "valve_stuck": Expected("valve_stuck", 150, True),
    "link_lost": Expected("link_lost", 15, False),
    "pitot_reversed": Expected("reverse_flow", 10, True),
    "velocity_change": Expected("no_stack_flow", 12, True, keys='by = "-100 %"\nfor = "3 min"'),
    "filter_clogged": Expected("valve_saturated", 60, False),
    "ice_melted": Expected("warm_impinger", 150, False),
    "heater_stuck_on": Expected("heater_stuck_on", 180, True),
    "heater_failed": Expected("heater_no_effect", 300, False),
    "leak": Expected("leak_check_failed", None, False, "leak", 'rate = "0.05 cfm"'),
    "pitot_leak": Expected("pitot_check_failed", None, False, "pitot_leak"),
}


def command(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = main([*map(str, words), "--json"])
    return status, json.loads(out.getvalue())


@dataclass
class Trial:
    run: dict
    computed: dict
    records: list

    def alarm_at(self, name):
        return next((alarm["at_s"] for alarm in self.run["alarms"] if alarm["name"] == name), None)

    def statuses(self, name):
        return {check["status"] for check in self.computed["checks"] if check["name"] == name}


def simulate(folder: Path, stream, events, seed=1, point_s=POINT_S):
    """`events` are pairs of a sampling time and the rest of the event's table."""
    text = f'seed = {seed}\n{STREAMS[stream]}[plan]\npoints = 4\npoint_time = "{point_s} s"\n'
    text += "".join(f'[[event]]\nat = "{at_s} s"\n{keys}\n' for at_s, keys in events)
    (folder / "scenario.toml").write_text(text, encoding="utf-8")
    status, simulated = command("simulate", folder / "scenario.toml", "--out", folder / "job")
    assert status == 0, simulated
    computed = command("compute", folder / "job")[1]
    (path,) = (folder / "job/journals").glob("*.ikj")
    decoded = map(journal_format.decode, path.read_bytes().splitlines(keepends=True))
    records = [found[1] for found in decoded if found]
    return Trial(simulated["runs"][0], computed["runs"][0], records)


def detection_s(folder, kind, stream, at_s, seed=1):
    """How long the alarm took, once its response and the host's check have been seen."""
    expected = EVENTS[kind]
    trial = simulate(folder, stream, [(at_s, f'kind = "{kind}"\n{expected.keys}')], seed)
    found_s = trial.alarm_at(expected.alarm)
    assert found_s is not None, trial.run["alarms"]
    assert all(alarm["at_s"] > at_s - 5 for alarm in trial.run["alarms"]), trial.run["alarms"]
    assert expected.within_s is None or found_s - at_s <= expected.within_s, trial.run["alarms"]
    assert trial.statuses("journal") == {"pass"}
    assert trial.statuses(expected.check) & {"warn", "fail"}, trial.computed["checks"]
    if expected.stops and kind != "power_cut":
        stops_s = [record[1] / 1000 for record in trial.records if record[0] == "stop"]
        assert any(-0.1 <= stop_s - found_s <= 0.3 for stop_s in stops_s), (found_s, stops_s)
    if not expected.stops or kind == "power_cut":
        assert trial.run["completed"], trial.run["alarms"]
    if kind in ("power_cut", "meter_pulses_lost", "link_lost"):
        truth, results = trial.run["truth"], trial.computed["results"]
        volume_m3 = results["meter_volume_std"]["value"] * 0.3048**3
        assert abs(volume_m3 / truth["meter_volume_std_m3"] - 1) < 0.003, (volume_m3, truth)
        assert abs(results["isokinetic"]["value"] - truth["isokinetic_pct"]) < 1.5, results
    if kind in ("filter_burst", "heater_stuck_on"):
        assert not trial.run["completed"], "the operator went on"
    if kind in ("filter_burst", "leak", "pitot_leak"):
        assert "fail" in trial.statuses(expected.check)
    if stream in UNHEATED:
        assert trial.run["truth"]["heater_on_s"] == 0
    return max(0.0, found_s - at_s)
