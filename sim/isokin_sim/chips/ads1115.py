"""The ADS1115: four registers, an input multiplexer, and conversions that take time."""

from collections.abc import Callable

_CONFIG = 1
_IDLE = 0x8000  # Written, this bit starts a conversion.
_SINGLE_SHOT = 0x0100
_FULL_SCALE_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_SAMPLES_PER_S = (8, 16, 32, 64, 128, 250, 475, 860)
_DIFFERENCES = ((0, 1), (0, 3), (1, 3), (2, 3))
_WAKE_US = 25


class Ads1115:
    def __init__(self, volts: Callable[[int], float], oscillator: float = 1.0) -> None:
        """`oscillator` is its speed against nominal: the data sheet allows 0.9 to 1.1."""
        self._volts = volts
        self._oscillator = oscillator
        self.power_on()

    def power_on(self) -> None:
        self._registers = [0, 0x0583, 0x8000, 0x7FFF]
        self._pointer = 0
        self._done_us: float | None = None
        self._result = 0

    def code(self, config: int) -> int:
        """What a conversion with this configuration would give now, in two's complement."""
        inputs = config >> 12 & 7
        if inputs & 4:
            volts = self._volts(inputs & 3)
        else:
            volts = self._volts(_DIFFERENCES[inputs][0]) - self._volts(_DIFFERENCES[inputs][1])
        code = round(volts / _FULL_SCALE_V[config >> 9 & 7] * 32768)
        return (32767 if code > 32767 else -32768 if code < -32768 else code) & 0xFFFF

    def _begin(self, us: float) -> None:
        config = self._registers[_CONFIG]
        self._result = self.code(config)
        self._done_us = us + _WAKE_US + 1e6 / (_SAMPLES_PER_S[config >> 5 & 7] * self._oscillator)

    def _settle(self, us: float) -> None:
        if self._done_us is not None and us >= self._done_us:
            done_us, self._done_us = self._done_us, None
            self._registers[0] = self._result
            if not self._registers[_CONFIG] & _SINGLE_SHOT:
                self._begin(done_us)
                if self._done_us is not None and us >= self._done_us:
                    self._registers[0] = self._result
                    self._begin(us)

    def write(self, data: bytes, us: float) -> None:
        if data:
            self._pointer = data[0] & 3
        if len(data) < 3 or not self._pointer:
            return
        self._settle(us)
        value = data[1] << 8 | data[2]
        if self._pointer != _CONFIG:
            self._registers[self._pointer] = value
            return
        self._registers[_CONFIG] = value & ~_IDLE
        # A conversion under way ends with the settings that it began with.
        if self._done_us is None and (value & _IDLE or not value & _SINGLE_SHOT):
            self._begin(us)

    def read(self, count: int, us: float) -> bytes:
        self._settle(us)
        value = self._registers[self._pointer]
        if self._pointer == _CONFIG and self._done_us is None:
            value |= _IDLE
        return (value.to_bytes(2) + b"\xff" * count)[:count]
