"""Sorting a journal's bytes into whole records, declared torn writes, and damage."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

from isokin_core import journal as journal_format

Record = list[Any]

_MOST_REPORTED = 20


@dataclass
class Scan:
    records: dict[int, Record] = field(default_factory=dict)  # By sequence number.
    seal: str | None = None
    damage: list[str] = field(default_factory=list)
    recovered: list[str] = field(default_factory=list)

    def damaged(self, what: str) -> None:
        if len(self.damage) < _MOST_REPORTED:
            self.damage.append(what)
        elif len(self.damage) == _MOST_REPORTED:
            self.damage.append("there is more damage after that")


def clock_time(t_ms: float) -> str:
    minutes, seconds = divmod(round(t_ms / 1000), 60)
    return f"{minutes}:{seconds:02d}"


def scan(data: bytes) -> Scan:
    found = Scan()
    expected = start = junk_from = junk_line = t_ms = number = 0
    while start < len(data):
        number += 1
        end = data.find(b"\n", start) + 1 or len(data)
        decoded = journal_format.decode(data[start:end])
        if decoded is None or not 0 <= decoded[1][1] < 1 << 40:
            junk_line = junk_line or number
        else:
            sequence, record = decoded
            if found.seal is not None:
                found.damaged(f"line {number} was added after the run was closed")
            else:
                if junk_line:
                    _judge_junk(found, data[junk_from:start], junk_line, t_ms, record)
                elif sequence != expected:
                    found.damaged(
                        f"line {number} is record {sequence} where {expected} should be: "
                        "records are missing, repeated or out of order"
                    )
                found.records.setdefault(sequence, record)
                if record[0] == "seal":
                    _check_seal(found, data[:start], record)
            expected, junk_from, junk_line, t_ms = sequence + 1, end, 0, record[1]
        start = end
    if junk_line:
        _judge_tail(found, data[junk_from:], junk_line)
    return found


def _judge_junk(found: Scan, junk: bytes, line: int, t_ms: int, following: Record) -> None:
    declared = following[2] if following[0] == "torn" else {}
    place = f"line {line} (after {clock_time(t_ms)} of sampling)"
    if (declared.get("bytes"), declared.get("crc")) == (
        len(junk),
        f"{journal_format.crc(junk):08x}",
    ):
        found.recovered.append(f"{place} was torn by a power cut, and the box set it aside")
    elif line == 1 and junk.endswith(b"\r\n"):
        found.damaged("the line ends were changed, as an editor or a text transfer does")
    else:
        found.damaged(f"{place} and {len(junk)} bytes from there on were changed")


def _judge_tail(found: Scan, tail: bytes, line: int) -> None:
    """A torn write is the start of one line. Anything else at the end is damage."""
    length, _, rest = tail.partition(b" ")
    sequence, _, body = rest.partition(b" ")
    short = length.isdigit() and len(length) < 6 and len(body) < int(length) + 10
    started = short and (sequence.isdigit() or not rest)
    if found.seal is not None:
        found.damaged(f"line {line} was added after the run was closed")
    elif (started and b"\n" not in tail) or not tail.strip(b"\0"):
        found.recovered.append(f"the last record, line {line}, is torn and was set aside")
    else:
        found.damaged(f"line {line} and the {len(tail)} bytes from there to the end were changed")


def _check_seal(found: Scan, before: bytes, record: Record) -> None:
    found.seal = str(record[2].get("sha256"))
    if hashlib.sha256(before).hexdigest() != found.seal and not found.damage:
        found.damaged(
            "every record looks whole, but together they do not give the hash that closed the "
            "run: one was rewritten, and there is no telling which"
        )
