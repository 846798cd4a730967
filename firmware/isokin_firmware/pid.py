"""`simple-pid`, with the guards that it lacks."""

from simple_pid import PID


def _no_clock() -> float:
    # Its own clock has whole seconds on a Pico; every call passes the step instead.
    return 0.0


class GuardedPid:
    """A PI loop that never sees a NaN or a bad step, and does not wind up at a limit."""

    def __init__(self, gain: float, integral_gain: float) -> None:
        self.output = 0.0
        self.integral = 0.0
        self._pid = PID(gain, integral_gain, 0.0, 0.0, sample_time=None, time_fn=_no_clock)
        self._integral_gain = integral_gain

    def step(self, error: float, dt_s: float, low: float, high: float) -> float:
        """The output for this error, between limits that may move with the feed-forward."""
        if not (-1e6 < error < 1e6 and 0.0 < dt_s <= 5.0):
            return self.output
        pid = self._pid
        pinned = (self.output >= high and error > 0.0) or (self.output <= low and error < 0.0)
        pid.Ki = 0.0 if pinned else self._integral_gain
        self.output = pid(-error, dt_s) or 0.0
        self.integral = pid.components[1]
        return low if self.output < low else high if self.output > high else self.output
