"""Requests to a box, repeated until they are answered."""

import secrets
from collections.abc import Callable
from typing import Any, Protocol

from isokin.errors import BoxRefused, BoxUnreachable
from isokin_core import frames

Json = dict[str, Any]

_FIRST_WAIT_S = 0.6
_LONGEST_WAIT_S = 3.0
# The box knows a repeat only within a session. These must not be sent again in a new one.
_NOT_REPEATABLE = ("act", "note")


class Transport(Protocol):
    """A byte stream. Each method but `now` may raise OSError."""

    def now(self) -> float: ...

    def write(self, data: bytes) -> None: ...

    def read(self) -> bytes:
        """What has arrived, after a short wait."""

    def reopen(self) -> None: ...


class Client:
    def __init__(
        self, transport: Transport, name: str = "the box", key: bytes = b"", patience_s: float = 20
    ) -> None:
        self.name = name
        self.patience_s = patience_s
        self.box: Json = {}  # What the box said of itself.
        self._transport = transport
        self._key = key
        self._lines = frames.Lines()
        self._session = ""
        self._id = 0
        self._broken = False
        self._trouble = ""

    def connect(self) -> Json:
        self._greet(self._transport.now() + self.patience_s)
        return self.box

    def request(self, op: str, **fields: object) -> Json:
        """The reply. Raises BoxRefused, or BoxUnreachable once patience has run out."""
        if op == "hello":
            return self.connect()
        deadline = self._transport.now() + self.patience_s
        while True:
            if not self._session:
                self._greet(deadline)
            session = self._session
            message = {"op": op, "session": session, **fields}
            reply, sent = self._exchange(
                message, deadline, lambda got, mine=session: got.get("session", mine) == mine
            )
            if reply.get("error") == "refused":
                told = "".join(filter(str.isprintable, str(reply.get("message"))))
                raise BoxRefused(f"{self.name} refused: {told}")
            if "error" not in reply:
                return {key: value for key, value in reply.items() if key not in ("re", "session")}
            self._session = ""
            if sent > 1 and op in _NOT_REPEATABLE:
                raise BoxUnreachable(
                    f"{self.name}: the link broke as the command was sent. "
                    "Look at the box to see whether it arrived."
                )

    def _greet(self, deadline: float) -> None:
        nonce = secrets.token_hex(8)
        reply, _ = self._exchange(
            {"op": "hello", "nonce": nonce}, deadline, lambda got: got.get("nonce") == nonce
        )
        if reply.get("protocol") != frames.PROTOCOL:
            raise BoxUnreachable(f"{self.name} has newer firmware than this tool. Upgrade isokin.")
        self._session = str(reply.get("session"))
        self.box = reply

    def _exchange(
        self, message: Json, deadline: float, mine: Callable[..., bool]
    ) -> tuple[Json, int]:
        """The reply, and how many times the request was sent."""
        transport = self._transport
        self._id += 1
        frame = frames.encode({**message, "id": self._id}, self._key)
        if len(frame) > frames.MAX_FRAME_BYTES:
            raise BoxRefused(f"{self.name} takes no message this long. Shorten its text.")
        wait_s, sent = _FIRST_WAIT_S + len(frame) / 2000, 0
        while transport.now() < deadline:
            try:
                if self._broken:
                    transport.reopen()
                    self._broken = False
                sent += 1
                transport.write(frame)
                reply = self._await(min(transport.now() + wait_s, deadline), mine)
            except OSError:
                self._broken = True
                continue
            if reply is not None:
                self._trouble = ""
                return reply, sent
            wait_s = min(wait_s * 1.3, _LONGEST_WAIT_S)
        # A connection can be dead without saying so.
        self._broken = True
        trouble = self._trouble or "does not answer. Check its power, the cable and the address."
        raise BoxUnreachable(f"{self.name} {trouble}")

    def _await(self, until: float, mine: Callable[..., bool]) -> Json | None:
        while self._transport.now() < until:
            self._lines.feed(self._transport.read())
            while (line := self._lines.take()) is not None:
                reply = frames.decode(line, self._key)
                if reply and reply.get("re") == self._id and mine(reply):
                    return reply
                self._note_key_trouble(frames.decode(line))
        return None

    def _note_key_trouble(self, plain: Json | None) -> None:
        """It is unsigned, and line noise can cause it too, so it only explains a later failure."""
        if not plain or plain.get("error") != "key":
            return
        if not plain.get("keyed"):
            self._trouble = "has no key. Leave out --key-file, and unset ISOKIN_KEY."
        elif self._key:
            self._trouble = "has a different key. Copy the key from the box again."
        else:
            self._trouble = "needs its key. Give it with --key-file or in ISOKIN_KEY."
