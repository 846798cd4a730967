"""The DS3231 calendar clock, for the years 2000 to 2099."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from isokin_hal.parts import I2c

_CONTROL = 0x0E
_STATUS = 0x0F
_RUN_ON_BATTERY = 0x1C  # The control register as it is at first power.
_HAS_STOPPED = 0x80


def _from_bcd(byte: int) -> int:
    return (byte >> 4) * 10 + (byte & 0x0F)


class Ds3231:
    def __init__(self, i2c: "I2c", address: int) -> None:
        self._i2c = i2c
        self._address = address

    def read(self) -> "tuple[int, int, int, int, int, int] | None":
        registers = bytearray(_STATUS + 1)
        self._i2c.readfrom_mem_into(self._address, 0, registers)
        if registers[_STATUS] & _HAS_STOPPED:
            return None
        second, minute, hour, _, day, month, year = [_from_bcd(byte) for byte in registers[:7]]
        return 2000 + year, month, day, hour, minute, second

    def write(self, date: "tuple[int, int, int, int, int, int]", weekday: int) -> None:
        year, month, day, hour, minute, second = date
        fields = (0, second, minute, hour, weekday + 1, day, month, year - 2000)
        self._i2c.writeto(self._address, bytes([n // 10 << 4 | n % 10 for n in fields]))
        self._i2c.writeto(self._address, bytes((_CONTROL, _RUN_ON_BATTERY, 0)))
