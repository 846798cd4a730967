"""Counts the meter's pulses in a PIO state machine, which runs on while a flash write stops all."""

import rp2
from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import jmp, label, pin, wait, x_dec

_STEP_HZ = 50_000  # A level must last the 8 steps of a delay, 160 µs, to be believed.
_SEND_COUNT = 0x4030  # in x, 16: sixteen bits stay a small integer, which needs no memory.


@rp2.asm_pio(autopush=True, push_thresh=16)
def _count_falls() -> None:
    label("low")
    wait(1, pin, 0).delay(7)
    jmp(pin, "high")
    jmp("low")
    label("high")
    wait(0, pin, 0).delay(7)
    jmp(pin, "high")
    jmp(x_dec, "low")


class PioCounter:
    """`total` must be called at least once in 65,535 pulses."""

    def __init__(self, number: int) -> None:
        meter = Pin(number, Pin.IN, Pin.PULL_UP)
        self._machine = rp2.StateMachine(0, _count_falls, _STEP_HZ, in_base=meter, jmp_pin=meter)
        self._machine.active(1)
        self._last = self._count()
        self._total = 0

    def _count(self) -> int:
        self._machine.exec(_SEND_COUNT)
        return self._machine.get()

    def total(self) -> int:
        count = self._count()
        self._total += (self._last - count) & 0xFFFF  # The machine can only count down.
        self._last = count
        return self._total
