"""One acceptance rule, and how a run fared against it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from isokin.calc.display import NUMBER
from isokin.units import Kind

Status = Literal["pass", "warn", "fail", "unknown"]
Verdict = Literal["valid", "incomplete", "invalid"]


@dataclass(frozen=True)
class Check:
    """`value` is held against `low` and `high`, all in `kind.unit`; any may be absent."""

    name: str
    status: Status
    message: str
    section: str = ""
    value: float | None = None
    kind: Kind = NUMBER
    low: float | None = None
    high: float | None = None
    required: bool = False  # While it is unknown, the run is incomplete.


def within(value: float, low: float | None = None, high: float | None = None) -> bool:
    """Limits included, and with room for the rounding that a change of units brings."""
    if low is not None and value < low - 1e-9 * abs(low):
        return False
    return high is None or value <= high + 1e-9 * abs(high)


def verdict(checks: Iterable[Check]) -> Verdict:
    found: Verdict = "valid"
    for check in checks:
        if check.status == "fail":
            return "invalid"
        if check.status == "unknown" and check.required:
            found = "incomplete"
    return found
