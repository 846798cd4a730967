"""The ADS1115 converter, in single shots: in continuous mode a result can be another input's."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from isokin_hal.parts import FineTicks, I2c

_CONVERSION = 0
_CONFIG = 1
_START_SINGLE_ENDED = 0xC3  # Start (reads back as "done"), AINx against ground, ±4.096 V, one shot.
_FASTEST_NO_COMPARATOR = 0xE3  # 860 samples a second.
_CONVERSION_US = 1320  # 1/860 s on an oscillator 10 % slow, and 25 µs to wake.
_TRIES = 3


class Ads1115:
    def __init__(self, i2c: "I2c", address: int, ticks: "FineTicks") -> None:
        self._i2c = i2c
        self._address = address
        self._ticks = ticks
        self._command = bytearray((_CONFIG, 0, _FASTEST_NO_COMPARATOR))
        self._answer = bytearray(2)
        self._started_us = 0
        self._idle = True

    def start(self, pin: int) -> None:
        if not self._idle:
            # A failed transfer may still have begun a conversion. The chip would then confirm the
            # new input, and give the old one's result.
            self._ticks.sleep_us(_CONVERSION_US)
        self._idle = False
        self._command[1] = _START_SINGLE_ENDED | pin << 4
        self._i2c.writeto(self._address, self._command)
        self._started_us = self._ticks.ticks_us()

    def counts(self) -> int:
        ticks = self._ticks
        answer = self._answer
        wait_us = _CONVERSION_US - ticks.ticks_diff(ticks.ticks_us(), self._started_us)
        for _ in range(_TRIES):
            if 0 < wait_us <= _CONVERSION_US:
                ticks.sleep_us(wait_us)
            self._i2c.readfrom_mem_into(self._address, _CONFIG, answer)
            if answer[0] == self._command[1] and answer[1] == _FASTEST_NO_COMPARATOR:
                self._i2c.readfrom_mem_into(self._address, _CONVERSION, answer)
                self._idle = True
                counts = answer[0] << 8 | answer[1]
                return counts - 0x10000 if counts & 0x8000 else counts
            wait_us = 300
        raise OSError("the ADS1115 did not confirm its input")
