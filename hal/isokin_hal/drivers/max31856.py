"""The MAX31856 thermocouple converter, for type K.

It runs in single shots. Converting by itself, it would look for an open circuit only every 1.6 s.
"""

from isokin_hal.train import OK, OPEN, OVER_RANGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from isokin_hal.parts import Spi

_ONE_SHOT = 0x40
_TEST_FOR_OPEN = 0x10
# Averaging two samples also marks the chip as set up: a dead bus and a chip just reset both differ.
_TYPE_K_TWO_SAMPLES = 0x13
_START = bytes((0x80, _ONE_SHOT | _TEST_FOR_OPEN, _TYPE_K_TWO_SAMPLES))
_READ_ALL = bytes(17)

_OPEN_OR_OFF_THE_RAILS = 0x03  # An unplugged input can float past a rail, which stops conversions.
_TIP_OUT_OF_RANGE = 0x40
_COLD_JUNCTION_OUT_OF_RANGE = 0x80


class Max31856:
    def __init__(self, spi: "Spi", select: "Callable[[int], object]") -> None:
        self._spi = spi
        self._select = select
        self._answer = bytearray(len(_READ_ALL))

    def start(self) -> None:
        self._select(0)
        try:
            self._spi.write(_START)
        finally:
            self._select(1)

    def result(self) -> "tuple[int, float] | None":
        answer = self._answer  # Register n arrives as byte n + 1.
        self._select(0)
        try:
            self._spi.write_readinto(_READ_ALL, answer)
        finally:
            self._select(1)
        faults = answer[16]
        if answer[1] & ~_ONE_SHOT != _TEST_FOR_OPEN or answer[2] != _TYPE_K_TWO_SAMPLES:
            raise OSError("the MAX31856 did not confirm its set-up")
        if faults & _OPEN_OR_OFF_THE_RAILS:
            return OPEN, 0.0
        if answer[1] & _ONE_SHOT:
            return None
        if faults & _COLD_JUNCTION_OUT_OF_RANGE:
            raise OSError("the MAX31856's cold junction is out of range")
        code = answer[13] << 11 | answer[14] << 3 | answer[15] >> 5
        if code & 0x40000:
            code -= 0x80000
        return OVER_RANGE if faults & _TIP_OUT_OF_RANGE else OK, code / 128
