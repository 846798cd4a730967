"""Link frames: one line of text each, checked by a CRC or, with a key, signed.

Text keeps byte 0x03, which MicroPython takes for Ctrl-C, off the wire.
"""

import binascii
import hashlib
import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from isokin_core.schema import Json

PROTOCOL = 1
MAX_FRAME_BYTES = 4096
READ_BYTES = 768

_CRC_DIGITS = 8
_SIGNATURE_DIGITS = 32


def hmac_sha256(key: bytes, message: bytes) -> bytes:
    """RFC 2104. MicroPython has no hmac module."""
    if len(key) > 64:
        key = hashlib.sha256(key).digest()
    key += bytes(64 - len(key))
    inner = hashlib.sha256(bytes(byte ^ 0x36 for byte in key) + message).digest()
    return hashlib.sha256(bytes(byte ^ 0x5C for byte in key) + inner).digest()


def _check(body: bytes, key: bytes) -> bytes:
    if key:
        return binascii.hexlify(hmac_sha256(key, body))[:_SIGNATURE_DIGITS]
    return ("%08x" % (binascii.crc32(body) & 0xFFFFFFFF)).encode()


def encode(message: "Json", key: bytes = b"") -> bytes:
    """The leading line feed ends whatever noise came before."""
    body = json.dumps(message, separators=(",", ":")).encode()
    return b"\n@" + _check(body, key) + b" " + body + b"\n"


def decode(line: bytes, key: bytes = b"") -> "Json | None":
    """The message in a line, or None unless its check is right for this key."""
    digits = _SIGNATURE_DIGITS if key else _CRC_DIGITS
    body = line[digits + 2 :]
    if not body or line[:1] != b"@" or line[digits + 1 : digits + 2] != b" ":
        return None
    difference = 0  # Compared in constant time.
    for given, right in zip(line[1 : digits + 1], _check(body, key)):
        difference |= given ^ right
    if difference:
        return None
    try:
        message = json.loads(body.decode())
    except (ValueError, TypeError, RuntimeError, MemoryError):
        return None
    return message if isinstance(message, dict) else None


def looks_signed(line: bytes) -> bool:
    return line[:1] == b"@" and line.find(b" ") == _SIGNATURE_DIGITS + 1


class Lines:
    """Cuts a byte stream into lines, and drops any that is too long to be a frame.

    Take every line before feeding again, and it never holds more than a frame and one feed.
    """

    def __init__(self) -> None:
        self._held = b""
        self._dropping = False

    def feed(self, data: bytes) -> None:
        self._held += data

    def take(self) -> "bytes | None":
        while True:
            self._held = self._held if self._dropping else self._held.lstrip(b"\r\n")
            end = self._held.find(b"\n")
            if end < 0:
                if len(self._held) > MAX_FRAME_BYTES:
                    self._held = b""
                    self._dropping = True
                return None
            line = self._held[:end].rstrip(b"\r")
            self._held = self._held[end + 1 :]
            dropped, self._dropping = self._dropping, False
            if not dropped and len(line) <= MAX_FRAME_BYTES:
                return line
