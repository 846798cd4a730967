"""Counts the meter's pulses in Linux's GPIO driver, which goes on while this process waits."""

from datetime import timedelta

import gpiod
from gpiod.line import Bias, Edge

_HEADER_CHIPS = ("pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1")
_DEVICES = 16


def _header_chip() -> str:
    """The header's device, whose number differs between models and kernels."""
    for number in range(_DEVICES):
        path = f"/dev/gpiochip{number}"
        if gpiod.is_gpiochip_device(path):
            with gpiod.Chip(path) as chip:
                if chip.get_info().label in _HEADER_CHIPS:
                    return path
    raise OSError("no /dev/gpiochip is a Raspberry Pi's header")


class LineCounter:
    def __init__(self, number: int) -> None:
        settings = gpiod.LineSettings(
            edge_detection=Edge.FALLING,
            bias=Bias.PULL_UP,
            debounce_period=timedelta(microseconds=160),
        )
        self._line = gpiod.request_lines(_header_chip(), {number: settings}, consumer="isokin")
        self._total = 0

    def total(self) -> int:
        # The kernel numbers every edge, so the count is right even after its queue has overflowed.
        while self._line.wait_edge_events(0):
            self._total = self._line.read_edge_events()[-1].line_seqno
        return self._total

    def close(self) -> None:
        self._line.release()
