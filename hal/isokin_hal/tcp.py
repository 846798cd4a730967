"""The link over TCP, for a Pi or a simulated box. CPython only."""

import ipaddress
import socket

from isokin_hal.system import Link, Port

SHORTEST_KEY = 16

_MOST_CONNECTIONS = 4
_MOST_UNSENT_BYTES = 16384


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class _Connection(Port):
    def __init__(self, connection: socket.socket, key: bytes) -> None:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.key = key
        self.open = True
        self.idle_reads = 0
        self._socket = connection
        self._unsent = b""

    def read(self, limit: int) -> bytes:
        self._send()
        self.idle_reads += 1
        try:
            data = self._socket.recv(limit)
        except BlockingIOError:
            return b""
        except OSError:
            data = b""
        self.idle_reads = 0
        if not data:
            self.close()
        return data

    def write(self, data: bytes) -> None:
        if len(self._unsent) < _MOST_UNSENT_BYTES:
            self._unsent += data
        self._send()

    def _send(self) -> None:
        try:
            if self._unsent:
                self._unsent = self._unsent[self._socket.send(self._unsent) :]
        except BlockingIOError:
            pass
        except OSError:
            self.close()

    def close(self) -> None:
        self.open = False
        self._socket.close()


class TcpLink(Link):
    def __init__(self, host: str, port: int, key: bytes = b"") -> None:
        if not key and not _is_loopback(host):
            raise ValueError("listening beyond loopback needs a key")
        if key and len(key) < SHORTEST_KEY:
            raise ValueError(f"a key needs at least {SHORTEST_KEY} characters")
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._listener = socket.create_server((host, port), family=family)
        self._listener.setblocking(False)
        self.port: int = self._listener.getsockname()[1]
        self._key = key
        self._connections: list[_Connection] = []

    def ports(self) -> list[Port]:
        self._connections = [connection for connection in self._connections if connection.open]
        try:
            self._connections.append(_Connection(self._listener.accept()[0], self._key))
        except OSError:
            pass
        if len(self._connections) > _MOST_CONNECTIONS:
            # A host that vanished without closing must not keep its own successor out.
            idlest = max(self._connections, key=lambda connection: connection.idle_reads)
            idlest.close()
            self._connections.remove(idlest)
        return list(self._connections)

    def close(self) -> None:
        for connection in self._connections:
            connection.close()
        self._listener.close()
