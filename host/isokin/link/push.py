"""Loading a plan into a box."""

import time

from isokin.link.client import Client, Json
from isokin_core.journal import room_needed


def push_plan(client: Client, plan: Json) -> int:
    """Set the clock and load the plan. Returns how many such runs the box has room for."""
    # The clock goes first: once the plan is there, a run can start at any moment.
    client.request("set_clock", utc=int(time.time()))
    free_bytes: int = client.request("set_plan", plan=plan)["free_bytes"]
    return free_bytes // room_needed(1000 * plan["point_s"] * len(plan["points"]))
