"""The strip chart's paper: the last ten minutes of sampling, however long the run."""

from collections import deque
from typing import NamedTuple

from isokin.link.client import Json

WINDOW_S = 600

_STEP_S = 2


class Row(NamedTuple):
    """A row with only its time lifts the pen."""

    at_s: float
    dp_inh2o: float | None = None
    dh_inh2o: float | None = None
    target_dh_inh2o: float | None = None


class Strip:
    def __init__(self) -> None:
        self.rows: deque[Row] = deque(maxlen=WINDOW_S // _STEP_S + 1)
        self._journal: str | None = None

    def add(self, status: Json, after_gap: bool = False) -> None:
        run, rows = status["run"], self.rows
        journal = run["journal"] if run else None
        if journal != self._journal:
            self._journal = journal
            rows.clear()
        if not run:
            return
        at_s = run["sampled_s"]
        # A power cut puts the sampling time back to the last saved sample.
        while rows and rows[-1].at_s > at_s:
            rows.pop()
        if after_gap and rows and rows[-1] != Row(rows[-1].at_s):
            rows.append(Row(rows[-1].at_s))
        if status["stage"] == "sampling" and at_s >= (rows[-1].at_s if rows else 0) + _STEP_S:
            readings = status["readings"]
            rows.append(
                Row(at_s, readings["dp_inh2o"], readings["dh_inh2o"], run["target_dh_inh2o"])
            )
        while rows and rows[0].at_s < at_s - WINDOW_S:
            rows.popleft()
