"""A traverse on each board, driven by the panel alone, against the same one on the direct board."""

import contextlib
import io
import json

import pytest

from isokin.cli import main
from isokin_sim.rig.pico import PicoBoard

# In the run in air, the pump samples the first port from about 460 s after boot until 820 s.
WRAP_MS = 640_000
SCENARIOS = {
    "air": """
method = "5"
[plan]
points = 12
point_time = "1 min"
""",
    "hydrogen, with a power cut": """
method = "102"
[stack]
diameter = "18 in"
velocity = "40 ft/s"
temperature = "90 degF"
moisture = "3 %"
dry_molecular_weight = 2.3
[plan]
points = 8
point_time = "30 s"
[[event]]
at = "100 s"
kind = "power_cut"
""",
}


def _json(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        main([*map(str, words), "--json"])
    return json.loads(out.getvalue())


def _simulate(folder, scenario, board):
    file = folder / "scenario.toml"
    file.write_text(scenario, encoding="utf-8")
    (run,) = _json("simulate", file, "--out", folder / board, "--board", board)["runs"]
    (computed,) = _json("compute", folder / board)["runs"]
    run["computed_pct"] = computed["results"]["isokinetic"]["value"]
    (run["journal"],) = (folder / board / "journals").glob("*.ikj")
    return run


@pytest.fixture(scope="module", params=SCENARIOS)
def direct(request, tmp_path_factory):
    scenario = SCENARIOS[request.param]
    return scenario, _simulate(tmp_path_factory.mktemp("direct"), scenario, "direct")


def test_a_traverse_matches_the_direct_one(
    direct, board, needs_board, isokin, tmp_path, monkeypatch
):
    needs_board(board)
    scenario, expected = direct
    monkeypatch.setattr(PicoBoard, "wrap_after_ms", WRAP_MS)
    run = _simulate(tmp_path, scenario, board)
    assert run["completed"]
    assert [a["name"] for a in run["alarms"]] == [a["name"] for a in expected["alarms"]]
    true_pct = expected["truth"]["isokinetic_pct"]
    assert run["truth"]["isokinetic_pct"] == pytest.approx(true_pct, abs=0.5)
    assert run["computed_pct"] == pytest.approx(expected["computed_pct"], abs=0.5)
    assert (run["truth"]["heater_on_s"] == 0) == ("102" in scenario)
    assert isokin("verify", run["journal"]).status == 0
    opening = run["journal"].read_bytes().partition(b"\n")[0]
    assert f'"board":"{board}"'.encode() in opening and b'"simulated":true' in opening
