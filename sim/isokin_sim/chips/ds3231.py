"""The DS3231 in 24-hour mode: a BCD calendar on a battery, with a flag for having stopped."""

from datetime import UTC, datetime

_REGISTERS = 0x13
_STATUS = 0x0F
_STOPPED = 0x80
_YEAR_2000 = 946684800


def _bcd(number: int) -> int:
    return int(str(number), 16)


class Ds3231:
    def __init__(self, utc: float | None = None) -> None:
        """`utc` is its time when `us` is 0. Without one, it is as new and has never been set."""
        self._utc_at_zero = _YEAR_2000 if utc is None else utc
        self._registers = bytearray(_REGISTERS)
        self._registers[0x0E] = 0x1C
        self._registers[_STATUS] = 0x08 | (_STOPPED if utc is None else 0)
        self._registers[0x11] = 25
        self._pointer = 0

    def _latch(self, us: float) -> None:
        now = datetime.fromtimestamp(self._utc_at_zero + us / 1e6, UTC)
        fields = now.second, now.minute, now.hour, now.isoweekday(), now.day, now.month
        self._registers[:7] = bytes(map(_bcd, (*fields, now.year % 100)))

    def write(self, data: bytes, us: float) -> None:
        if not data:
            return
        self._latch(us)
        self._pointer = data[0] % _REGISTERS
        sets_time = False
        for byte in data[1:]:
            if self._pointer == _STATUS:  # Its flags can be cleared, but not set.
                byte = byte & 0x08 | byte & self._registers[_STATUS] & 0x83
            if self._pointer < 0x11:
                self._registers[self._pointer] = byte
            sets_time |= self._pointer < 7
            self._pointer = (self._pointer + 1) % _REGISTERS
        if sets_time:
            second, minute, hour, _, day, month, year = (int(f"{b:x}") for b in self._registers[:7])
            moment = datetime(2000 + year, month, day, hour, minute, second, tzinfo=UTC)
            self._utc_at_zero = moment.timestamp() - us / 1e6

    def read(self, count: int, us: float) -> bytes:
        self._latch(us)
        first, self._pointer = self._pointer, (self._pointer + count) % _REGISTERS
        return bytes(self._registers[at % _REGISTERS] for at in range(first, first + count))
