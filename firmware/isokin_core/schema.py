"""Checks of JSON values that arrive over the link or from storage, small enough for a Pico."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Json = dict[str, Any]

_NAME_LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"


class Refused(ValueError):
    """A value or request that is not accepted. The message says why, in a tester's words."""


def number(key: str, value: object, low: float, high: float) -> float:
    """The value, if it is a number within the bounds. NaN fails the comparison."""
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not low <= value <= high:
        raise Refused("%s must be a number from %g to %g" % (key, low, high))
    return value


def whole(key: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise Refused("%s must be a whole number from %d to %d" % (key, low, high))
    return value


def text(key: str, value: object, longest: int) -> str:
    """The value as valid Unicode.

    JSON spells an emoji as two surrogates. MicroPython leaves them apart, and would write them
    to the journal as bytes that are not UTF-8.
    """
    mended = ""
    if isinstance(value, str) and len(value) <= 2 * longest:
        high = 0
        for letter in value:
            code = ord(letter)
            if code >> 10 == 0x37 and high:
                mended = mended[:-1] + chr(0x10000 + ((high & 0x3FF) << 10 | code & 0x3FF))
            else:
                mended += "?" if code >> 11 == 0x1B else letter
            high = code if code >> 10 == 0x36 else 0
        if len(mended) <= longest:
            return mended
    raise Refused("%s must be text of at most %d characters" % (key, longest))


def flag(key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise Refused("%s must be true or false" % key)
    return value


def choice(key: str, value: object, options: "tuple[str, ...]") -> str:
    if not isinstance(value, str) or value not in options:
        raise Refused("%s must be one of %s" % (key, ", ".join(options)))
    return value


def name(key: str, value: object, longest: int) -> str:
    """Text that is safe as part of a file's name on any system."""
    checked = text(key, value, longest)
    if not checked or any(letter not in _NAME_LETTERS for letter in checked):
        raise Refused("%s may hold only letters, digits, - and _" % key)
    return checked


def rows(key: str, value: object, least: int, most: int, width: int) -> "list[list[Any]]":
    if (
        not isinstance(value, list)
        or not least <= len(value) <= most
        or any(not isinstance(row, list) or len(row) != width for row in value)
    ):
        raise Refused("%s must be a list of %d to %d rows of %d" % (key, least, most, width))
    return value


def table(key: str, value: object, known: "Any") -> "Json":
    """The value, if it is a table with no key outside `known`."""
    if not isinstance(value, dict):
        raise Refused("%s must be a table" % key)
    for found in value:
        if found not in known:
            raise Refused("%s has an unknown key, %s" % (key, text(key, str(found)[:40], 40)))
    return value
