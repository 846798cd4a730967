"""Other ways to move the valve, to measure isokin's controller against."""

import math
import random
from collections.abc import Callable

from simple_pid import PID

from isokin_firmware.rate_control import Controller, Demand
from isokin_firmware.run import Run
from isokin_sim.world import World, si

# The best of a grid search on the control benchmark; `benchmarks/control.py --tune-pid` repeats it.
PID_GAINS = (0.2, 0.1)


class PlainPid(Controller):
    """`simple-pid` on ΔH = K·ΔP, with the same live K and sensors as isokin.

    The error is taken as a share of the target, or no one tuning would serve air and hydrogen.
    """

    def __init__(self, world: World, run: Run, gains: tuple[float, float] = PID_GAINS) -> None:
        super().__init__()
        self._run = run
        self._pid = PID(*gains, 0.0, setpoint=0.0, sample_time=None, output_limits=(0.0, 1.0))

    def step(self, dt_s: float, demand: Demand) -> float:
        super().step(dt_s, demand)
        orifice_cfm = demand.flow_cfm / self._run.meter.trim
        error = (orifice_cfm**2 - demand.isokinetic_cfm**2) / max(self.target_cfm, 0.01) ** 2
        return self._pid(error, dt_s) or 0.0


class CarefulOperator(Controller):
    """Sets ΔH by hand from the gauges and a K factor.

    Reads ΔP averaged by eye to the manometer's division, has ΔH set within 20 s of each move,
    looks each minute to put ΔH back and to follow a 20 % change in ΔP, and after each point
    corrects K by what the meter showed. Working out K costs nothing and has no slips.
    """

    _EYE_S = 4.0
    _LOOK_EVERY_S = 60.0

    def __init__(self, world: World, run: Run) -> None:
        super().__init__()
        self._run = run
        self._chance = random.Random(f"manual {world.scenario.seed}")
        self._valve = 0.3
        self._correction = 1.0
        self._point = -1
        self._seen_dp = self._read_dp = self._set_dh = 0.0
        self._since_s = self._read_at_s = self._turning_s = 0.0
        self._orifice_ft3 = 0.0
        self._first_pulse = 0
        self._last_error: float | None = None

    @staticmethod
    def _to_division(inh2o: float, fine: bool) -> float:
        """The usual manometer has 0.01 in. to 1 in., then 0.1; Method 2 wants finer below 0.05."""
        division = 0.001 if fine else 0.01 if inh2o < 1 else 0.1
        return round(inh2o / division) * division

    def start(self, demand: Demand) -> None:
        self._seen_dp = self._run.gauges.dp_inh2o
        self._new_point()
        self._read_at_s = 0.0  # The first reading is taken before the pump starts.

    def _new_point(self) -> None:
        run = self._run
        if self._orifice_ft3 > 0.3:
            metered_ft3 = (run.progress.pulses - self._first_pulse) * run.meter.pulse_ft3
            self._correction = (self._orifice_ft3 / metered_ft3) ** 2 if metered_ft3 else 1.0
        self._point, self._first_pulse = run.progress.index, run.progress.pulses
        self._orifice_ft3 = self._since_s = self._read_dp = 0.0
        self._read_at_s = self._chance.uniform(8.0, 12.0)

    def step(self, dt_s: float, demand: Demand) -> float:
        run = self._run
        if run.progress.index != self._point:
            self._new_point()
        self._since_s += dt_s
        self._seen_dp += (run.gauges.dp_inh2o - self._seen_dp) * dt_s / self._EYE_S
        cfm_per_root = run.set_point.cfm_per_root_dh
        self._orifice_ft3 += math.sqrt(self._set_dh) * cfm_per_root * dt_s / 60
        if self._since_s >= self._read_at_s:
            self._look()
        if self._turning_s > 0.0:
            self._turning_s -= dt_s
            self._turn(dt_s)
        self.target_cfm = math.sqrt(self._set_dh) * cfm_per_root * run.meter.trim
        return self._valve

    def _look(self) -> None:
        run = self._run
        dp = self._to_division(max(self._seen_dp, 0.0), self._seen_dp < 0.05)
        if not self._read_dp or abs(dp / self._read_dp - 1) >= 0.2:
            self._read_dp = dp
            dh = run.set_point.root_k**2 * self._correction * dp
            self._set_dh = self._to_division(dh, run.plan.profile.hydrogen)
        self._turning_s = 8.0 if self._read_at_s else 20.0
        self._read_at_s = self._since_s + self._LOOK_EVERY_S
        self._last_error = None

    def _turn(self, dt_s: float) -> None:
        """A practised hand: it leads the gauge, and stops when ΔH is where it should be."""
        error = math.sqrt(max(self._run.gauges.dh_inh2o, 0.0) / max(self._set_dh, 1e-4)) - 1
        change = 0.0 if self._last_error is None else error - self._last_error
        self._last_error = error
        self._valve = min(max(self._valve - 0.3 * error * dt_s - 0.5 * change, 0.0), 1.0)


class IdealValve(Controller):
    """The floor: the flow is at once exactly what the same sensors ask for."""

    def __init__(self, world: World, run: Run) -> None:
        super().__init__()
        self._world = world
        self._meter_y = run.plan.meter_y

    def start(self, demand: Demand) -> None:
        self.step(0.0, demand)

    def step(self, dt_s: float, demand: Demand) -> float:
        self.target_cfm = demand.isokinetic_cfm
        self._world.flow.forced_rate = demand.isokinetic_cfm * self._meter_y * si.CFM
        return 0.5


BASELINES: dict[str, Callable[[World, Run], Controller]] = {
    "pid": PlainPid,
    "manual": CarefulOperator,
    "floor": IdealValve,
}
