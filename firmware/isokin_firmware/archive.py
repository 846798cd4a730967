"""The journals on a box: naming, listing, reading and erasing them."""

import binascii
import hashlib

from isokin_core import journal
from isokin_core.schema import Refused
from isokin_firmware.journal_writer import JournalWriter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from isokin_hal.system import Storage

_PREFIX = "run-"
_TAIL_BYTES = 160
_HASH_BYTES = 1024


def _number(name: str) -> int:
    """The run's number, or 0 if this is no journal's name."""
    digits = name[len(_PREFIX) : -len(journal.SUFFIX)]
    if name.startswith(_PREFIX) and name.endswith(journal.SUFFIX) and digits:
        return int(digits) if all(digit in "0123456789" for digit in digits) else 0
    return 0


class Archive:
    """A journal reads whole even while its last records wait in memory for a failing storage."""

    def __init__(self, storage: "Storage") -> None:
        self.writer: JournalWriter | None = None
        self._storage = storage
        self._digest = ""
        self._start_digest("", 0)

    def names(self) -> "list[str]":
        return sorted((name for name in self._storage.names() if _number(name)), key=_number)

    def new_writer(self) -> JournalWriter:
        names = self.names()
        number = _number(names[-1]) + 1 if names else 1
        return JournalWriter(self._storage, "%s%04d%s" % (_PREFIX, number, journal.SUFFIX))

    def interrupted(self) -> "JournalWriter | None":
        """A writer for the newest journal, if that was never sealed."""
        for name in self.names()[-1:]:
            tail = self.read(name, max(0, self.size(name) - _TAIL_BYTES), _TAIL_BYTES)
            last = journal.decode(tail[tail.rfind(b"\n", 0, len(tail) - 1) + 1 :])
            if not last or last[1][0] != "seal":
                return JournalWriter(self._storage, name)
        return None

    def known(self, name: object) -> str:
        """The name, if it is one of the journals. No other name reaches the storage."""
        if not isinstance(name, str) or name not in self.names():
            raise Refused("there is no such journal")
        return name

    def size(self, name: str) -> int:
        writer = self.writer
        if writer and writer.name == name:
            return writer.saved_bytes + len(writer.unsaved)
        return self._storage.size(name)

    def read(self, name: str, offset: int, length: int) -> bytes:
        writer = self.writer
        if not writer or writer.name != name:
            return self._storage.read(name, offset, length)
        saved = min(length, writer.saved_bytes - offset)
        if saved > 0:
            return self._storage.read(name, offset, saved) + writer.unsaved[: length - saved]
        return writer.unsaved[-saved : length - saved]

    def digest(self, name: str, size: int, effort_bytes: int) -> "tuple[int, str]":
        """Hash a little more of the first `size` bytes: how far it got, and the hash once done."""
        if (name, size) != self._hashing:
            self._start_digest(name, size)
        stop = min(size, self._hashed + effort_bytes)
        while self._hashed < stop:
            chunk = self.read(name, self._hashed, min(_HASH_BYTES, size - self._hashed))
            if not chunk:
                raise Refused("the journal is shorter than that")
            self._hash.update(chunk)
            self._hashed += len(chunk)
        if self._hashed == size and not self._digest:
            self._digest = binascii.hexlify(self._hash.digest()).decode()
        return self._hashed, self._digest

    def erase(self, name: str, sha256: object) -> None:
        if self._hashing != (name, self.size(name)) or not self._digest or sha256 != self._digest:
            raise Refused("a journal is erased only by naming its hash: sync it first")
        self._storage.remove(name)
        self._start_digest("", 0)
        if self.writer and self.writer.name == name:
            self.writer = None

    def _start_digest(self, name: str, size: int) -> None:
        self._hashing = (name, size)
        self._hash = hashlib.sha256()
        self._hashed = 0
        self._digest = ""
