"""Planning a test: the traverse, the nozzle, the time, and the plan that a box samples by."""

from isokin.planning.box import box_plan
from isokin.planning.plan import plan_job

__all__ = ["box_plan", "plan_job"]
