"""A PIO state machine that counts the meter. Its program is run only by the RP2040 benchmark."""

import wire

meter_pin = None


def asm_pio(**settings):
    return lambda program: program


class StateMachine:
    def __init__(self, number, program, freq, *, in_base, jmp_pin):
        self._wired = in_base.number == jmp_pin.number == meter_pin

    def active(self, on):
        pass

    def exec(self, instruction):
        wire.refresh()
        self._x = -wire.pulses & 0xFFFF if self._wired else 0

    def get(self):
        return self._x
