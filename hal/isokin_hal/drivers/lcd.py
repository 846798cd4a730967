"""A 20×4 HD44780 display behind an MCP23008, wired as on Adafruit's I²C backpack."""

from isokin_hal.train import DISPLAY_COLUMNS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from isokin_hal.parts import I2c

_IODIR = 0x00
_IOCON = 0x05
_GPIO = 0x09
_KEEP_POINTER = 0x20  # Every byte of a burst then goes to the port: one transfer for many letters.

# The port's bits. Bits 3 to 6 carry a nibble.
_LETTER = 0x02
_ENABLE = 0x04
_BACKLIGHT = 0x80

_SET_ADDRESS = 0x80
_ROW_ADDRESSES = (0x00, 0x40, 0x14, 0x54)
# One stage a control step, which covers the 4.1 ms that the slowest needs. Three nibbles of 3 bring
# the controller to 8 bits from any state; then 4 bits, two lines, on, left to right, and clear.
_STAGES = ((3,), (3,), (3,), (2, 2, 8, 0, 12, 0, 6, 0, 1))


class Lcd:
    burst = 40

    def __init__(self, i2c: "I2c", address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._stage = 0
        self._bytes = bytearray(1 + 5 * (1 + DISPLAY_COLUMNS))
        self._bytes[0] = _GPIO

    def start(self) -> bool:
        stage = self._stage
        self._stage = 0
        if stage == len(_STAGES):
            return True
        if stage == 0:
            for pair in ((_IOCON, _KEEP_POINTER), (_GPIO, _BACKLIGHT), (_IODIR, 0)):
                self._i2c.writeto(self._address, bytes(pair))
        for nibble in _STAGES[stage]:
            port = _BACKLIGHT | nibble << 3
            self._i2c.writeto(self._address, bytes((_GPIO, port, port | _ENABLE, port)))
        self._stage = stage + 1
        return False

    def check(self) -> None:
        direction = bytearray(1)
        self._i2c.readfrom_mem_into(self._address, _IODIR, direction)
        if direction[0]:
            raise OSError("the display has been reset")

    def write(self, row: int, column: int, text: str) -> None:
        out = self._bytes
        at = 1
        mode = _BACKLIGHT
        for byte in bytes((_SET_ADDRESS | _ROW_ADDRESSES[row] + column,)) + text.encode():
            # The first byte settles the register select, and gives the last letter its 37 µs.
            port = mode | byte >> 4 << 3
            out[at] = out[at + 2] = port
            out[at + 1] = port | _ENABLE
            port = mode | (byte & 0x0F) << 3
            out[at + 3] = port | _ENABLE
            out[at + 4] = port
            at += 5
            mode = _BACKLIGHT | _LETTER
        if self._i2c.writeto(self._address, memoryview(out)[:at]) != at:
            raise OSError("the display did not take its text")
