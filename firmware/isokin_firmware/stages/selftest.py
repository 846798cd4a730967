"""The self-test: checks each sensor and output on open air, and learns the valve."""

import math

from isokin_core import nomograph
from isokin_firmware.gauges import NAMES, Gauges
from isokin_firmware.stages.stage import Stage
from isokin_firmware.valve import opening_for
from isokin_firmware.zeroing import Zeroing
from isokin_hal import train as hal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from isokin_core.schema import Json

    Steps = Generator[None, None, None]
    Measurement = Generator[None, None, float]

_CURVE_STEPS = 20
_TEST_OPENING = 0.6
_LEAST_ROOT_DH = 0.15
_HEAT_MS = 30000
_HOTTEST_F = 200.0
_HEATERS = (
    ("probe heater", hal.PROBE, hal.PROBE_HEATER),
    ("filter heater", hal.FILTER_BOX, hal.FILTER_HEATER),
)


class SelfTest(Stage):
    """Written as a generator that gives way once a control step."""

    name = "selftest"
    actions = ("cancel",)
    waits = True

    def __init__(
        self, train: hal.Train, gauges: Gauges, settings: "Json", pump: bool, heaters: bool
    ) -> None:
        super().__init__()
        self.results: list[list[str]] = []  # What, "pass", "fail" or "skipped", and a remark.
        self.learned: Json | None = None
        self._train = train
        self._gauges = gauges
        self._settings = settings
        self._doing = "sensors"
        self._dt_ms = 0
        self._root_dh = 0.0
        self._root_minutes = 0.0  # The integral of √ΔH, which the meter turns into a scale.
        self._steps = self._script(pump, heaters)

    def step(self, dt_ms: int) -> None:
        self._dt_ms = dt_ms
        self._root_dh = max(self._gauges.dh_inh2o, 0.0) ** 0.5
        self._root_minutes += self._root_dh * dt_ms / 60000
        try:
            next(self._steps)
        except StopIteration:
            self.finish()

    def act(self, action: str, value: object) -> None:
        self.interrupt()

    def interrupt(self) -> None:
        self._note("self-test", False, "stopped before its end")
        self.learned = None
        self.finish()

    def detail(self) -> "Json":
        return {"doing": self._doing}

    def _note(self, what: str, good: "bool | None", remark: str) -> None:
        self.results.append(
            [what, "skipped" if good is None else "pass" if good else "fail", remark]
        )

    def _script(self, pump: bool, heaters: bool) -> "Steps":
        gauges = self._gauges
        self.outputs = hal.BUZZER
        yield from self._wait(1500)
        self.outputs = 0
        self._note("buzzer", None, "driven for 1.5 s: listen for it")
        for chip in self._train.missing_chips():
            self._note("chip", False, chip)
        for channel, name in enumerate(NAMES):
            reading = gauges.value(channel)
            if gauges.fitted[channel]:
                remark = "no reading" if reading is None else "reads %.4g" % reading
                self._note(name, reading is not None, remark)
        self._doing = "zeroing"
        zeroing = Zeroing(gauges, 2000)
        while not zeroing.done:
            self.outputs = hal.ZERO_SOLENOID if zeroing.venting else 0
            yield
            zeroing.step(self._dt_ms)
        self._note("zeroing", not zeroing.failed, zeroing.failed or "zeros within 5 % of range")
        if pump and not zeroing.failed:
            yield from self._test_flow()
            self.pump, self.valve = False, 0.0
        else:
            self._note("pump and valve", None, "not run")
        for what, channel, output in _HEATERS:
            if heaters and gauges.value(channel) is not None:
                yield from self._test_heater(what, channel, output)
            else:
                self._note(what, None, "not run")

    def _wait(self, duration_ms: int) -> "Measurement":
        """Wait, and return the mean √ΔH meanwhile."""
        total, elapsed = 0.0, 0
        while elapsed < duration_ms:
            before = self._root_dh
            yield
            total += (before + self._root_dh) / 2 * self._dt_ms
            elapsed += self._dt_ms
        return total / elapsed

    def _settled(self, opening: float, lag_s: float) -> "Measurement":
        """The √ΔH that this opening leads to. Knowing the lag, there is no need to wait for it."""
        self.valve = opening
        yield from self._wait(500)
        first = yield from self._wait(1200)
        second = yield from self._wait(1200)
        return second + (second - first) / (math.exp(1.2 / lag_s) - 1.0)

    def _test_flow(self) -> "Steps":
        settings = self._settings
        self._doing = "pump"
        self._root_minutes, began = 0.0, self._train.pulses()
        self.pump = True
        for tenth in range(1, 11):
            self.valve = _TEST_OPENING * tenth / 10
            yield from self._wait(200)
        yield from self._wait(16000)
        steady = yield from self._wait(1000)
        flows = steady > _LEAST_ROOT_DH
        self._note("pump", flows, "gas flows" if flows else "no flow: is the nozzle open?")
        if not flows:
            return
        ft3 = (self._train.pulses() - began) * settings["meter"]["pulse_ft3"]
        cfm_per_root = nomograph.orifice_flow(1.0, 1.84, 29.0, 528.0, 29.92)
        if settings["meter"]["fitted"]:
            self._note("meter pulses", ft3 > 0, "%.3f ft3 counted" % ft3)
            cfm_per_root = ft3 / self._root_minutes or cfm_per_root
        if settings["valve"]["fitted"]:
            yield from self._learn_valve(steady, cfm_per_root)

    def _learn_valve(self, steady: float, cfm_per_root: float) -> "Steps":
        self._doing = "valve"
        self.valve = 0.0
        # After a step to nothing, the area under the flow is the lag times the fall.
        area, began = 0.0, self.elapsed_ms
        while self._root_dh > 0.15 * steady:
            area += (yield from self._wait(1)) * self._dt_ms / 1000
            if self.elapsed_ms - began > 20000:
                self._note("valve", False, "the flow goes on with the valve shut")
                return
        lag_s = min(max(area / (steady - self._root_dh) - 0.05, 0.1), 10.0)
        curve = [0.0]
        for index in range(1, _CURVE_STEPS + 1):
            root = yield from self._settled(index / _CURVE_STEPS, lag_s)
            curve.append(round(max(root * cfm_per_root, curve[-1] + 0.001), 4))
        # The long fall from wide open must be over, or what is left of it passes for backlash.
        self.valve = 0.55
        yield from self._wait(int(4000 * lag_s))
        root = yield from self._settled(0.5, lag_s)
        backlash = opening_for(curve, root * cfm_per_root) - 0.5
        sound = backlash <= 0.1 and curve[-1] < 20
        remark = "%.2f cfm open, backlash %.1f %%, lag %.1f s" % (curve[-1], 100 * backlash, lag_s)
        self._note("valve", sound, remark)
        if sound:
            backlash = round(max(backlash, 0.0), 4)
            self.learned = {"curve_cfm": curve, "backlash": backlash, "lag_s": round(lag_s, 2)}

    def _test_heater(self, what: str, channel: int, output: int) -> "Steps":
        self._doing = what
        before = now = self._gauges.values[channel]
        began = self.elapsed_ms
        while self.elapsed_ms - began < _HEAT_MS and now < min(before + 4.0, _HOTTEST_F):
            self.outputs = 0 if self._gauges.bad_ms[channel] else output | hal.HEATER_POWER
            yield
            now = self._gauges.values[channel]
        self.outputs = 0
        if before >= _HOTTEST_F - 4.0:
            self._note(what, None, "already hot")
        else:
            self._note(what, now >= before + 4.0, "rose by %.1f F" % (now - before))
