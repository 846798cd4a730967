"""A board's time: durations from its wrapping ticks, and the date from a calendar chip."""

from isokin_hal.system import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from isokin_hal.parts import Calendar, Ticks

_NAP_MS = 30
_DAY_S = 86400
# Dates are worked out here because MicroPython's ports disagree about the epoch.
_DAYS_TO_2000 = 10957
_DAYS_TO_2100 = 47482


def _month_days(year: int) -> "tuple[int, ...]":
    return (31, 28 if year % 4 else 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def _seconds(date: "tuple[int, int, int, int, int, int]") -> "int | None":
    year, month, day, hour, minute, second = date
    months = _month_days(year)
    if not (year < 2100 and 1 <= month <= 12 and 1 <= day <= months[month - 1]):
        return None
    if hour > 23 or minute > 59 or second > 59:
        return None
    days = _DAYS_TO_2000 + 365 * (year - 2000) + (year - 1997) // 4 + sum(months[: month - 1])
    return (days + day - 1) * _DAY_S + hour * 3600 + minute * 60 + second


def _date(seconds: int) -> "tuple[int, int, int, int, int, int]":
    days, rest = divmod(seconds, _DAY_S)
    days -= _DAYS_TO_2000
    year, month = 2000, 0
    while days >= _month_days(year)[month]:
        days -= _month_days(year)[month]
        year, month = year + (month + 1) // 12, (month + 1) % 12
    return year, month + 1, days + 1, rest // 3600, rest // 60 % 60, rest % 60


class BoardClock(Clock):
    """`ms` must be called at least once in half the ticks' period, which is six days on a Pico."""

    def __init__(self, ticks: "Ticks", calendar: "Calendar") -> None:
        # Each is called between the naps of a sleep, and returns True to be called again soon.
        self.chores: list[Callable[[], bool]] = []
        self._ticks = ticks
        self._calendar = calendar
        self._last_tick = ticks.ticks_ms()
        self._ms = 0
        self._utc_at_boot: int | None = None

    def ms(self) -> int:
        tick = self._ticks.ticks_ms()
        self._ms += self._ticks.ticks_diff(tick, self._last_tick)
        self._last_tick = tick
        return self._ms

    def sleep_ms(self, duration_ms: int) -> None:
        end_ms = self.ms() + duration_ms
        while duration_ms > 0:
            nap_ms = _NAP_MS
            for chore in self.chores:
                if chore():
                    nap_ms = 1
            duration_ms = end_ms - self.ms()
            if duration_ms > 0:
                self._ticks.sleep_ms(min(nap_ms, duration_ms))
            duration_ms -= nap_ms

    def utc(self) -> "int | None":
        if self._utc_at_boot is None:
            try:
                date = self._calendar.read()
            except OSError:
                return None
            seconds = _seconds(date) if date else None
            if seconds is None:
                return None
            self._utc_at_boot = seconds - self.ms() // 1000
        return self._utc_at_boot + self.ms() // 1000

    def set_utc(self, seconds: int) -> None:
        self._utc_at_boot = seconds - self.ms() // 1000
        days = seconds // _DAY_S
        if _DAYS_TO_2000 <= days < _DAYS_TO_2100:
            try:
                self._calendar.write(_date(seconds), (days + 3) % 7)
            except OSError:
                pass  # The date holds until the next boot, and the self-test names the chip.

    def calendar_answers(self) -> bool:
        try:
            self._calendar.read()
        except OSError:
            return False
        return True
