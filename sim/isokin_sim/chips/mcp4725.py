"""The MCP4725: a 12-bit output, three power-down modes, and an EEPROM that sets it at power-on."""

_FACTORY_CODE = 0x800  # Mid-scale: a new chip opens the valve half way until it is told otherwise.
_EEPROM_US = 25_000


class Mcp4725:
    def __init__(self) -> None:
        self.eeprom_writes = 0
        self._eeprom = (0, _FACTORY_CODE)
        self.power_on()

    def power_on(self) -> None:
        self._power_down, self._code = self._eeprom
        self._busy_until_us = 0.0

    @property
    def output(self) -> float:
        """As a fraction of the top code's voltage."""
        return 0.0 if self._power_down else self._code / 4095

    def write(self, data: bytes, us: float) -> None:
        while len(data) >= 2 and us >= self._busy_until_us:
            if not data[0] & 0xC0:
                self._power_down, self._code = data[0] >> 4, (data[0] & 0x0F) << 8 | data[1]
                data = data[2:]
            elif len(data) >= 3 and data[0] & 0xC0 == 0x40:
                self._power_down, self._code = data[0] >> 1 & 3, data[1] << 4 | data[2] >> 4
                if data[0] & 0x20:
                    self._eeprom = (self._power_down, self._code)
                    self.eeprom_writes += 1
                    self._busy_until_us = us + _EEPROM_US
                data = data[3:]
            else:
                return

    def read(self, count: int, us: float) -> bytes:
        status = (0x80 if us >= self._busy_until_us else 0) | 0x40 | self._power_down << 1
        stored = self._eeprom[0] << 13 | self._eeprom[1]
        answer = bytes((status,)) + (self._code << 4).to_bytes(2) + stored.to_bytes(2)
        return (answer * count)[:count]
