"""The link on MicroPython's USB serial port, which never waits for the host."""

import select

from isokin_hal.system import Link, Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# MicroPython waits half a second if a write does not fit its buffer, and a poll says only that one
# byte fits. The buffer empties a packet at a time, so while whole packets are all that goes in,
# room for a byte is room for a packet. Frames are padded with blank lines to keep it so.
_PACKET = 64
_MOST_READ = 256  # Bytes come one at a time, and the control step must not wait for them.
_MOST_PENDING = 4096
_EAGER_TRIES = 20


class UsbLink(Link, Port):
    """Give it the `buffer` of `sys.stdin` and `sys.stdout`, with Ctrl-C turned off."""

    def __init__(self, incoming: "Any", outgoing: "Any") -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._readable: Any = select.poll()
        self._readable.register(incoming, select.POLLIN)
        self._writable: Any = select.poll()
        self._writable.register(outgoing, select.POLLOUT)
        self._ports: list[Port] = [self]
        self._byte = bytearray(1)
        self._pending = b""
        self._sent = 0
        self._tries = 0

    def ports(self) -> "list[Port]":
        return self._ports

    def read(self, limit: int) -> bytes:
        self.flush()
        ready = self._readable.poll
        if not ready(0):
            return b""
        data = bytearray()
        byte = self._byte
        for _ in range(min(limit, _MOST_READ)):
            self._incoming.readinto(byte)
            data.append(byte[0])
            if not ready(0):
                break
        return bytes(data)

    def write(self, data: bytes) -> None:
        unsent = self._pending[self._sent :]
        if len(unsent) + len(data) > _MOST_PENDING:
            unsent = b""  # Nobody is reading. The newest reply is the one that a host will want.
        self._pending = unsent + b"\n" * (1 + -(len(data) + 1) % _PACKET) + data
        self._sent = self._tries = 0
        self.flush()

    def flush(self) -> bool:
        """Send what fits. True while more is waiting and the host has lately taken some."""
        if not self._pending:
            return False
        self._tries += 1
        while self._writable.poll(0):
            self._outgoing.write(self._pending[self._sent : self._sent + _PACKET])
            self._sent += _PACKET
            self._tries = 0
            if self._sent >= len(self._pending):
                self._pending = b""
                self._sent = 0
                return False
        return self._tries < _EAGER_TRIES
