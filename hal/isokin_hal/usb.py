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
_MOST_FRAMES = 2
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
        self._frames: list[bytes] = []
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
        if len(self._frames) >= _MOST_FRAMES:
            self._frames.pop()  # Nobody is reading. A host that comes back wants the newest reply.
        self._frames.append(data)
        self._tries = 0
        self.flush()

    def flush(self) -> bool:
        """Send what fits. True while more is waiting and the host has lately taken some."""
        frames = self._frames
        while frames:
            if not self._writable.poll(0):
                self._tries += 1
                return self._tries < _EAGER_TRIES
            self._tries = 0
            end = self._sent + _PACKET
            packet = frames[0][self._sent : end]
            self._sent = end
            if end >= len(frames[0]):
                packet += b"\n" * (_PACKET - len(packet))
                frames.pop(0)
                self._sent = 0
            self._outgoing.write(packet)
        return False
