"""Loading a plan into a box."""

import time

from isokin.link.client import Client, Json
from isokin_core.journal import room_needed


def push_plan(client: Client, plan: Json) -> int:
    """Load the plan and set the clock. Returns how many such runs the box has room for."""
    free_bytes: int = client.request("set_plan", plan=plan)["free_bytes"]
    client.request("set_clock", utc=int(time.time()))
    return free_bytes // room_needed(1000 * plan["point_s"] * len(plan["points"]))
