"""The MCP4725 converter. Only fast writes are used, which leave its EEPROM alone."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from isokin_hal.parts import I2c


class Mcp4725:
    def __init__(self, i2c: "I2c", address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._command = bytearray(2)

    def write(self, code: int) -> None:
        self._command[0] = code >> 8 & 0x0F
        self._command[1] = code & 0xFF
        if self._i2c.writeto(self._address, self._command) != 2:
            raise OSError("the MCP4725 did not take its code")
