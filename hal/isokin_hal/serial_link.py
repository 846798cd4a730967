"""The link on a serial port under Linux: a UART, or the Pi's own USB port as a gadget."""

import contextlib
import select
import time

import serial

from isokin_hal.system import Link, Port

_BAUD = 115200
_MOST_PENDING = 8192
_RETRY_S = 2.0


class _SerialPort(Port):
    def __init__(self, device: str) -> None:
        self.alive = True
        self._serial = serial.Serial(device, _BAUD, timeout=0, write_timeout=0)
        self._pending = b""

    def read(self, limit: int) -> bytes:
        self._flush()
        try:
            return self._serial.read(limit)
        except OSError:
            self.alive = False
            return b""

    def write(self, data: bytes) -> None:
        if len(self._pending) + len(data) > _MOST_PENDING:
            self._pending = b"\n"  # Nobody is reading. This ends whatever frame was half sent.
        self._pending += data
        self._flush()

    def _flush(self) -> None:
        try:
            # pyserial spins on a full buffer even with no timeout, so it is asked only with room.
            if self._pending and self._has_room():
                self._pending = self._pending[self._serial.write(self._pending) :]
        except OSError:
            self.alive = False

    def _has_room(self) -> bool:
        return bool(select.select([], [self._serial], [], 0)[1])

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._serial.close()


class SerialLink(Link):
    """Opens the device when it appears, and again after a cable is pulled."""

    def __init__(self, device: str) -> None:
        self.problem = ""
        self._device = device
        self._port: _SerialPort | None = None
        self._retry_s = 0.0
        self.ports()

    def ports(self) -> list[Port]:
        if self._port and not self._port.alive:
            self.close()
        if self._port is None and time.monotonic() >= self._retry_s:
            self._retry_s = time.monotonic() + _RETRY_S
            try:
                self._port = _SerialPort(self._device)
                self.problem = ""
            except OSError as error:
                self.problem = str(error)
        return [self._port] if self._port else []

    def close(self) -> None:
        if self._port:
            self._port.close()
            self._port = None
