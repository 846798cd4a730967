from datetime import UTC, datetime

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from isokin_hal.clock import BoardClock


class Ticks:
    def __init__(self):
        self.elapsed = 0

    def ticks_ms(self):
        return (self.elapsed - 50) % 2**30

    def ticks_diff(self, later, earlier):
        return (later - earlier + 2**29) % 2**30 - 2**29

    def sleep_ms(self, duration):
        assert duration > 0
        self.elapsed += duration


class Calendar:
    date = weekday = None

    def read(self):
        return self.date

    def write(self, date, weekday):
        self.date, self.weekday = date, weekday


def test_time_runs_on_through_every_wrap_of_the_ticks():
    ticks = Ticks()
    clock = BoardClock(ticks, Calendar())
    clock.sleep_ms(100)
    assert clock.ms() == 100
    for day in range(1, 40):
        ticks.elapsed += 86_400_000
        assert clock.ms() == 100 + day * 86_400_000


def test_chores_do_not_lengthen_a_sleep():
    ticks = Ticks()
    clock = BoardClock(ticks, Calendar())
    clock.chores.append(lambda: ticks.sleep_ms(2) or True)
    clock.sleep_ms(90)
    assert 89 <= ticks.elapsed <= 92


@given(st.integers(946_684_800, 4_102_444_799))
@example(951_868_799)  # The end of 29 February 2000.
@example(1_735_689_599)  # The end of 2024.
@example(4_102_444_799)
def test_the_date_agrees_with_the_standard_library_and_survives_a_boot(seconds):
    calendar = Calendar()
    BoardClock(Ticks(), calendar).set_utc(seconds)
    moment = datetime.fromtimestamp(seconds, UTC)
    assert (calendar.date, calendar.weekday) == (moment.timetuple()[:6], moment.weekday())
    assert BoardClock(Ticks(), calendar).utc() == seconds


@pytest.mark.parametrize(
    "date", [None, (2000, 0, 0, 0, 0, 0), (2025, 2, 29, 0, 0, 0), (2165, 165, 165, 165, 165, 165)]
)
def test_a_stopped_or_garbled_calendar_gives_no_date(date):
    calendar = Calendar()
    calendar.date = date
    assert BoardClock(Ticks(), calendar).utc() is None
