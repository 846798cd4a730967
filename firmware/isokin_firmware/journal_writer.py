"""Appending to one run's journal, and picking it up again after a power cut."""

import binascii
import hashlib

from isokin_core import journal
from isokin_core.schema import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from isokin_core.journal import Record
    from isokin_hal.system import Storage

_SCAN_BYTES = 1024
# Sampling stops when a write fails, so this holds the rest of a run, and fits a Pico's heap.
_MOST_UNSAVED_BYTES = 5 * 1024


class JournalWriter:
    """`add` only queues; `flush` writes. What cannot be written waits in `unsaved`."""

    def __init__(self, storage: "Storage", name: str) -> None:
        self.name = name
        self.saved_bytes = 0
        self.unsaved = b""
        self.failing = False
        self.seal = ""
        self._storage = storage
        self._sequence = 0
        self._hash = hashlib.sha256()

    def create(self, opening: "Record") -> None:
        """A journal appears whole or not at all, so every one has its provenance."""
        self.add(opening)
        if len(self.unsaved) > journal.MAX_LINE_BYTES:
            raise Refused("Plan and settings are too long")
        self._storage.replace(self.name, self.unsaved)
        self._saved()

    def add(self, record: "Record") -> None:
        # A dropped record still takes its number, so the host sees that one is missing.
        if len(self.unsaved) < _MOST_UNSAVED_BYTES or record[0] == "end":
            self._queue(journal.encode(self._sequence, record))
        self._sequence += 1

    def close(self, t_ms: int) -> None:
        self.seal = binascii.hexlify(self._hash.digest()).decode()
        self.unsaved += journal.encode(self._sequence, ["seal", t_ms, {"sha256": self.seal}])

    def flush(self) -> None:
        try:
            if self.failing:
                # Part of the failed write may have landed.
                landed = max(0, self._storage.size(self.name) - self.saved_bytes)
                self.saved_bytes += landed
                self.unsaved = self.unsaved[landed:]
            self._storage.append(self.name, self.unsaved)
        except OSError:
            self.failing = True
        else:
            self._saved()

    def reopen(self, apply: "Callable[[Record], None]", feed: "Callable[[], None]") -> None:
        """Replay every whole record, and declare whatever follows the last one as torn."""
        held = b""
        torn_bytes = torn_crc = t_ms = 0
        while True:
            feed()
            chunk = self._storage.read(self.name, self.saved_bytes, _SCAN_BYTES)
            if not chunk:
                break
            self.saved_bytes += len(chunk)
            self._hash.update(chunk)
            held += chunk
            while b"\n" in held or len(held) > journal.MAX_LINE_BYTES:
                end = held.find(b"\n") + 1 or len(held)
                line, held = held[:end], held[end:]
                found = journal.decode(line)
                if found:
                    self._sequence = found[0] + 1
                    torn_bytes = torn_crc = 0
                    t_ms = found[1][1]
                    apply(found[1])
                else:
                    torn_bytes += len(line)
                    torn_crc = journal.crc(line, torn_crc)
        if held or torn_bytes:
            held += journal.TORN_MARK
            self._queue(journal.TORN_MARK)
            torn = {"bytes": torn_bytes + len(held), "crc": "%08x" % journal.crc(held, torn_crc)}
            self.add(["torn", t_ms, torn])

    def _queue(self, data: bytes) -> None:
        self._hash.update(data)
        self.unsaved += data

    def _saved(self) -> None:
        self.saved_bytes += len(self.unsaved)
        self.unsaved = b""
        self.failing = False
