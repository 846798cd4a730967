"""A scenario's events: which of them are in force."""

from isokin_sim.world.scenario import Event

# What an event lasts for unless the scenario says.
_USUAL_S = {"power_cut": 30.0, "stop_switch": 30.0, "pause": 60.0}


class Faults:
    def __init__(self, events: tuple[Event, ...]) -> None:
        self.active: list[Event] = []
        self._events = events
        self._waiting: list[Event] = []
        self._ends: list[tuple[float, Event]] = []

    def begin_run(self, run: int) -> None:
        mine = (event for event in self._events if event.run == run)
        self._waiting = sorted(mine, key=lambda event: event.at_s)

    def start(self, event: Event, now_s: float) -> None:
        self.active.append(event)
        lasts_s = _USUAL_S.get(event.kind) if event.for_s is None else event.for_s
        if lasts_s is not None:
            self._ends = sorted([*self._ends, (now_s + lasts_s, event)], key=lambda end: end[0])

    def mend(self, *kinds: str) -> None:
        """End the events of these kinds, or all of them."""
        self.active = [event for event in self.active if kinds and event.kind not in kinds]
        self._ends = [end for end in self._ends if end[1] in self.active]

    def changed(self, now_s: float, sampled_s: float, sampling: bool) -> bool:
        changed = False
        while self._ends and self._ends[0][0] <= now_s + 1e-6:
            self.active.remove(self._ends.pop(0)[1])
            changed = True
        while sampling and self._waiting and self._waiting[0].at_s <= sampled_s + 1e-6:
            self.start(self._waiting.pop(0), now_s)
            changed = True
        return changed

    def of(self, *kinds: str) -> list[Event]:
        return [event for event in self.active if event.kind in kinds]
