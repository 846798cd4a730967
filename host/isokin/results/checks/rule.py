"""The usual shape of a check: a figure held against limits, in the reader's units."""

from isokin.calc.check import Check, Status, within
from isokin.calc.display import quantity
from isokin.units import Kind


def held(
    name: str,
    section: str,
    what: str,
    value: float | None,
    kind: Kind,
    system: str,
    *,
    low: float | None = None,
    high: float | None = None,
    otherwise: Status = "fail",
    remedy: str = "",
    required: bool = False,
) -> Check:
    """`what` opens the sentence, and `remedy` closes it if the figure is out of bounds."""
    if value is None:
        message = f"{what} is not recorded."
        return Check(name, "unknown", message, section, None, kind, low, high, required)
    ok = within(value, low, high)
    bounds = [bound for bound in (low, high) if bound is not None]
    # A figure that only just fails must not print the same as its limit.
    digits = 4
    while (
        not ok
        and digits < 8
        and _shown(value, kind, system, digits)
        in {_shown(bound, kind, system, digits) for bound in bounds}
    ):
        digits += 1
    span = " to ".join(_shown(bound, kind, system, digits) for bound in bounds)
    side = "" if len(bounds) == 2 else "at least " if high is None else "at most "
    verb = "must" if otherwise == "fail" else "should"
    message = f"{what} is {_shown(value, kind, system, digits)}; it {verb} be {side}{span}."
    message += f" {remedy}" if remedy and not ok else ""
    return Check(
        name, "pass" if ok else otherwise, message, section, value, kind, low, high, required
    )


def _shown(value: float, kind: Kind, system: str, digits: int) -> str:
    return quantity(float(value), kind, system, digits)


def outcome(
    name: str, section: str, what: str, passed: bool | None, required: bool = False
) -> Check:
    """A check whose record is only that it passed or failed."""
    if passed is None:
        return Check(name, "unknown", f"{what} is not recorded.", section, required=required)
    if passed:
        return Check(name, "pass", f"{what} passed.", section, required=required)
    return Check(name, "fail", f"{what} failed.", section, required=required)
