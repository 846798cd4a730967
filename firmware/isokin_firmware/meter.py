"""The dry gas meter, and the orifice checked against it."""

_MEMORY_FT3 = 1.5
# The orifice's own calibration counts for this many pulses when a run starts.
_PRIOR_PULSES = 6.0
_DISAGREEMENT = 0.15
_MOST_TRIM = 0.2
_SILENT_MS = 5000
_SILENT_PULSES = 15.0


class Meter:
    """Counts in whole pulses: a 32-bit float drops small steps from a large total.

    Without a working encoder the count comes from the orifice, and the dial corrects it later.
    """

    def __init__(self, pulse_ft3: float, estimated: bool) -> None:
        self.pulse_ft3 = pulse_ft3
        self.estimated = estimated
        self.trim = 1.0  # The true flow over the orifice's.
        self.disagrees = False
        self._counted = self._expected = _PRIOR_PULSES
        self._memory = _MEMORY_FT3 / pulse_ft3
        self._pending = 0.0  # What the orifice has passed since the last pulse.
        self._silent_ms = 0

    def count(self, pulses: int, orifice_cfm: float, dt_ms: int) -> int:
        """The pulses to credit for one step, given the encoder's and the orifice's figures."""
        self._pending += orifice_cfm * dt_ms / (60000 * self.pulse_ft3)
        if not self.estimated:
            if pulses:
                self._compare(pulses)
                return pulses
            self._silent_ms += dt_ms
            if self._silent_ms < _SILENT_MS or self._pending < _SILENT_PULSES:
                return 0
            self.estimated = True
        whole = int(self._pending * self.trim)
        self._pending -= whole / self.trim
        return whole

    def _compare(self, pulses: int) -> None:
        keep = max(0.0, 1.0 - pulses / self._memory)
        self._counted = self._counted * keep + pulses
        self._expected = self._expected * keep + self._pending
        self._pending = 0.0
        self._silent_ms = 0
        ratio = self._counted / max(self._expected, 1.0)
        self.disagrees = abs(ratio - 1.0) > _DISAGREEMENT and self._counted > self._memory / 8
        self.trim = min(max(ratio, 1.0 - _MOST_TRIM), 1.0 + _MOST_TRIM)
