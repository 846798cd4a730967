"""Zeroing the ΔP and ΔH transducers while the solenoid vents them."""

from isokin_firmware.gauges import NAMES, Gauges
from isokin_hal.train import DP_LOW, VACUUM

_SETTLE_MS = 600
_RETURN_MS = 400
_LARGEST_ZERO = 0.05  # Of full scale.


class Zeroing:
    """One cycle: vent, settle, average, and wait for the pressures to come back."""

    def __init__(self, gauges: Gauges, average_ms: int) -> None:
        self.venting = True
        self.done = False
        self.failed = ""  # The channel whose zero was refused.
        self.dp_noise_inh2o = 0.0  # The mean step between two readings of the low range.
        self._gauges = gauges
        self._vent_ms = _SETTLE_MS + average_ms
        self._elapsed_ms = 0
        self._sums = [0.0] * VACUUM
        self._count = 0
        self._last = 0.0

    def step(self, dt_ms: int) -> None:
        gauges = self._gauges
        self._elapsed_ms += dt_ms
        if not self.venting:
            self.done = self._elapsed_ms >= _RETURN_MS
            return
        reading = gauges.values[DP_LOW if gauges.fitted[DP_LOW] else DP_LOW + 1]
        if self._elapsed_ms > _SETTLE_MS and gauges.pressures_fresh:
            for channel in range(VACUUM):
                self._sums[channel] += gauges.values[channel]
            self._count += 1
            self.dp_noise_inh2o += (abs(reading - self._last) - self.dp_noise_inh2o) / self._count
        self._last = reading
        if self._elapsed_ms >= self._vent_ms:
            self._apply()
            self.venting = False
            self._elapsed_ms = 0

    def _apply(self) -> None:
        gauges = self._gauges
        if self._count < 3:
            self.failed = "no readings"
            return
        zeros = [total / self._count for total in self._sums]
        for channel, zero in enumerate(zeros):
            if abs(zero) > _LARGEST_ZERO * gauges.full_scale[channel]:
                # A dead solenoid spoils all four, even those that look plausible.
                self.failed = NAMES[channel]
                return
        gauges.zeros = zeros
