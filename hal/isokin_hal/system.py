"""The interfaces through which the firmware sees time, storage and the host."""


class Clock:
    def ms(self) -> int:
        """Milliseconds since boot, from a monotonic source. The count never wraps."""
        raise NotImplementedError

    def sleep_ms(self, duration_ms: int) -> None:
        raise NotImplementedError

    def utc(self) -> "int | None":
        """Seconds since 1970, or None if the calendar is not set. Never used for a duration."""
        raise NotImplementedError

    def set_utc(self, seconds: int) -> None:
        raise NotImplementedError


class Storage:
    """One flat folder. Every method raises OSError when the medium fails."""

    def names(self) -> "list[str]":
        raise NotImplementedError

    def size(self, name: str) -> int:
        raise NotImplementedError

    def read(self, name: str, offset: int, length: int) -> bytes:
        raise NotImplementedError

    def append(self, name: str, data: bytes) -> None:
        """Add to a file, making it if need be. On return the data survives a power cut."""
        raise NotImplementedError

    def replace(self, name: str, data: bytes) -> None:
        """Set a file's whole content. A power cut leaves either the old or the new."""
        raise NotImplementedError

    def remove(self, name: str) -> None:
        raise NotImplementedError

    def free_bytes(self) -> int:
        raise NotImplementedError


class Port:
    """One byte stream to a host. Neither method waits or raises."""

    key = b""  # If set, every request on this port must be signed with it.

    def read(self, limit: int) -> bytes:
        """Up to `limit` bytes that have already arrived."""
        raise NotImplementedError

    def write(self, data: bytes) -> None:
        """Send one frame. What a host does not take may be dropped: it will ask again."""
        raise NotImplementedError


class Link:
    def ports(self) -> "list[Port]":
        """The streams that are open now. A new connection is a new object."""
        raise NotImplementedError
