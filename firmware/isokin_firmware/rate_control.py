"""Holding the isokinetic rate. docs/control.md explains the design and its figures."""

import math

from isokin_core.gas import AIR_WEIGHT
from isokin_firmware.pid import GuardedPid
from isokin_firmware.valve import Valve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from isokin_core.plan import Plan
    from isokin_core.schema import Json

# Over-sampling to repay volume makes %I look right while the sample stays biased.
MOST_MAKE_UP = 0.02

# The target's filter. A step is a gap that stands out from the turbulence.
_CALM_FILTER_S = 4.0
_QUICK_FILTER_S = 0.3
_LENGTHENING = 0.3
_STEP_SIGMAS = 3.2
_SMALLEST_STEP = 0.01
_SPREAD_MEMORY_S = 20.0
# The feed-forward: how fast the flow is to follow, and how hard it may be driven to.
_FOLLOW_S = 0.6
_START_FOLLOW_S = 1.0
_START_S = 4.0
_UNHURRIED = 0.015
_MOST_DRIVE = 2.0
_LEAST_DRIVE = 0.15
# The PI loop. An error within the sensors' noise counts for only a share of itself.
_LOOP_S = 0.6
_MOST_GAIN = 3.5
_INTEGRAL_S = 1.6
_SOFT_ERROR = 0.01
_SOFT_SHARE = 0.3
_MOST_CORRECTION = 2.5
# Keeps the last pulse of a point from jerking the valve.
_END_S = 4.0
_MOST_SHIFT_S = 0.2


def _beyond(value: float, band: float) -> float:
    return value - band if value > band else value + band if value < -band else 0.0


class Demand:
    """What a controller is told each step. Flows are in ft³/min as the meter shows them."""

    def __init__(self) -> None:
        self.isokinetic_cfm = 0.0  # From this step's √ΔP, unfiltered.
        self.flow_cfm = 0.0  # From this step's √ΔH, corrected by the meter.
        self.owed_ft3 = 0.0  # What this point has fallen short by so far.
        self.left_s = 0.0
        self.stops_after = False  # The pump stops when this point ends.


class Controller:
    """Moves the valve while sampling. This base only smooths the target, for a hand valve."""

    def __init__(self) -> None:
        self.target_cfm = 0.0

    def start(self, demand: Demand) -> None:
        """The pump starts now, with the valve shut."""
        self.target_cfm = demand.isokinetic_cfm

    def step(self, dt_s: float, demand: Demand) -> float:
        """The valve's command. Not called while the gauges are stale or vented."""
        self.target_cfm += (demand.isokinetic_cfm - self.target_cfm) * min(1.0, dt_s / 3.0)
        return 0.0


class RateControl(Controller):
    """Feed-forward through a model of the train's lag, with a PI loop on what the model misses.

    The loop works on the logarithm of the valve's demand, so one tuning serves every rate, and
    its integral is the learned effect of gas, altitude and filter load.
    """

    def __init__(self, plan: "Plan", valve_settings: "Json") -> None:
        super().__init__()
        self._valve = Valve(valve_settings)
        self._lag_s: float = valve_settings["lag_s"]
        # A valve passes a light gas more freely, by the root of the weights.
        self._air_per_gas: float = (plan.dry_weight / AIR_WEIGHT) ** 0.5
        gain = min(_MOST_GAIN, self._lag_s / _LOOP_S)
        self._pid = GuardedPid(gain, gain / min(_INTEGRAL_S, self._lag_s * 1.2))
        self._least_cfm = 0.1 * plan.expected_cfm
        self._variance = 0.0
        self._filter_s = _QUICK_FILTER_S
        self._shut = False
        self._running_s = 0.0
        self._model_cfm = 0.0

    def start(self, demand: Demand) -> None:
        super().start(demand)
        self._valve.shut()
        self._variance = 0.05**2
        self._filter_s = _START_FOLLOW_S
        self._running_s = self._model_cfm = 0.0
        self._shut = False

    def step(self, dt_s: float, demand: Demand) -> float:
        self._running_s += dt_s
        self._filter(dt_s, demand.isokinetic_cfm)
        scale = max(self.target_cfm, self._least_cfm)
        owed_s = 60.0 * demand.owed_ft3 / scale
        if demand.stops_after and self._time_to_shut(demand.left_s, owed_s):
            return 0.0
        make_up = owed_s / (_END_S + 0.5 * demand.left_s)
        wanted = self.target_cfm * (1.0 + min(max(make_up, -MOST_MAKE_UP), MOST_MAKE_UP))
        model = self._model_cfm
        follow_s = _START_FOLLOW_S if self._running_s < _START_S else _FOLLOW_S
        # Only a gap that matters is hurried: leading every ripple would wear the valve out.
        hurried = _beyond(wanted - model, _UNHURRIED * scale)
        drive = wanted + hurried * max(0.0, self._lag_s / follow_s - 1.0)
        widest = self._valve.curve_cfm[-1] / self._air_per_gas
        # The model is asked for no more than the valve can give, so the loop does not wind up.
        reach = max(wanted, widest * math.exp(-self._pid.integral))
        drive = max(min(drive, _MOST_DRIVE * wanted, reach), _LEAST_DRIVE * wanted, 1e-4)
        error = (model - demand.flow_cfm) / scale
        error = _SOFT_SHARE * error + (1.0 - _SOFT_SHARE) * _beyond(error, _SOFT_ERROR)
        self._model_cfm += (drive - model) * (1.0 - math.exp(-dt_s / self._lag_s))
        most = min(_MOST_CORRECTION, math.log(widest / drive))
        correction = self._pid.step(error, dt_s, -_MOST_CORRECTION, most)
        return self._valve.command(drive * math.exp(correction) * self._air_per_gas)

    def _filter(self, dt_s: float, isokinetic_cfm: float) -> None:
        """Average turbulence away, but follow a change that stands out from it at once."""
        gap = isokinetic_cfm - self.target_cfm
        square = (gap / max(self.target_cfm, self._least_cfm)) ** 2
        limit = _STEP_SIGMAS**2 * self._variance + _SMALLEST_STEP**2
        # After a step, the filter lengthens as readings of the new level come in.
        longer_s = min(_CALM_FILTER_S, self._filter_s + _LENGTHENING * dt_s)
        self._filter_s = _QUICK_FILTER_S if square > limit else longer_s
        memory_s = min(_SPREAD_MEMORY_S, 1.0 + self._running_s / 4)
        self._variance += (min(square, limit) - self._variance) * dt_s / memory_s
        self.target_cfm += gap * min(1.0, dt_s / self._filter_s)

    def _time_to_shut(self, left_s: float, owed_s: float) -> bool:
        """Gas flows on for one lag after the pump stops, so the valve shuts that much earlier."""
        self._shut |= left_s < self._lag_s - min(max(owed_s, -_MOST_SHIFT_S), _MOST_SHIFT_S) + 0.05
        return self._shut
