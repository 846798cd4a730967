"""What a box of any earlier release keeps in its storage still opens."""

import json
from pathlib import Path

from isokin_firmware import stored
from isokin_hal.files import FileStorage

BOX = Path(__file__).parents[1] / "formats" / "box-1"


def test_settings_of_the_first_format_are_kept_whole():
    settings, problem = stored.load_settings(FileStorage(str(BOX)))
    assert problem == ""
    assert settings == json.loads((BOX / "settings.json").read_text("utf-8"))


def test_a_plan_of_the_first_format_is_kept_whole():
    plan = stored.load_plan(FileStorage(str(BOX)))
    assert (plan.job, plan.label(3), plan.point_ms, plan.metric) == ("Kiln 2", "B2", 150_000, True)
    assert plan.data == json.loads((BOX / "plan.json").read_text("utf-8"))
