"""Checks, apart from the controller, that the stack and the train behave while sampling."""

from isokin_core.profiles import IMPINGER_LIMIT_F
from isokin_firmware.alarm_latch import Persisting
from isokin_firmware.rate_control import RateControl
from isokin_hal.train import IMPINGER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from isokin_firmware.rate_control import Demand
    from isokin_firmware.run import Run

_STILL_INH2O = 0.0005
_REVERSE_INH2O = -0.005
_FROZEN_S = 20.0
_BURST_SHARE = 0.65
_LEAST_FALL_INHG = 0.3
# A steady flow says nothing of the valve, so the controller is made to move it a little.
_NUDGE = 1.018
_NUDGE_FROM_S = 45.0
_UNANSWERED_S = 100.0
_RETEST_S = 110.0
_HIGH_VACUUM_SHARE = 0.68
_IMPINGER_WARNING_F = IMPINGER_LIMIT_F - 2.0


def _vacuum_at(dh_inh2o: float, known: "tuple[float, float]") -> float:
    """The vacuum at this ΔH, from a vacuum and ΔH known before.

    A train's resistance is part fixed head, part linear and part square, so this errs low.
    """
    ratio = dh_inh2o / known[1] if known[1] else 0.0
    vacuum: float = known[0] * ratio ** (0.75 if ratio < 1.0 else 0.25)
    return vacuum


class SamplingWatch:
    """Made anew at each start of the pump. `check` runs twice a second, on fresh readings."""

    def __init__(self, run: "Run") -> None:
        self.dp_frozen = False  # Venting the pitot will show whether it is plugged or just calm.
        self.testing_valve = False  # The valve is to be shut for a moment, to see if it moves.
        self.nudge = 1.0  # The controller is told the flow times this.
        self._run = run
        self._running_s = 0.0
        self._last_dp = self._jitter = 0.0
        self._steady_s = 0.0
        self._vented_from = self._since_vent_s = 0.0
        # A filter may be changed or a kink let out in a pause, so a start expects a clean one.
        self._drawn = run.progress.freest
        self._dh = 0.0
        self._tested_s, self._tested_cfm = -_RETEST_S, 0.0
        self._mark_flow(0.0)
        self._timers = {
            name: Persisting(for_s)
            for name, for_s in (
                ("no_stack_flow", 8.0),
                ("reverse_flow", 6.0),
                ("over_range", 3.0),
                ("filter_burst", 2.0),
                ("high_vacuum", 5.0),
                ("valve_saturated", 20.0),
                ("valve_test", 6.0),
                ("valve_ignored", 4.0),
                ("meter_pulses_lost", 0.1),
                ("orifice_disagrees", 10.0),
                ("isokinetic_drift", 10.0),
                ("warm_impinger", 10.0),
                ("temperature_out_of_range", 10.0),
            )
        }

    def check(self, dt_s: float, demand: "Demand", valve: float) -> None:
        run = self._run
        gauges, progress = run.gauges, run.progress
        self._running_s += dt_s
        self._check_pitot(dt_s)
        self._check_filter(dt_s)
        if not run.hand_valve:
            self._check_valve(dt_s, demand, valve)
        self._watch("over_range", gauges.over_range, dt_s)
        limit_inhg = _HIGH_VACUUM_SHARE * run.plan.barometric_inhg
        if self._running_s - self._tested_s > 10.0:  # The valve's test lets the vacuum fall.
            self._watch("high_vacuum", gauges.vacuum_inhg > limit_inhg, dt_s)
        silent = run.meter.estimated and run.settings["meter"]["fitted"]
        self._watch("meter_pulses_lost", silent and not progress.encoder_lost, dt_s)
        self._watch("orifice_disagrees", run.meter.disagrees, dt_s)
        impinger_f = gauges.value(IMPINGER) if run.plan.profile.impingers else None
        self._watch("warm_impinger", impinger_f and impinger_f > _IMPINGER_WARNING_F, dt_s)
        zone = run.heaters.out_of_range()
        self._watch("temperature_out_of_range", zone, dt_s, zone)
        # A short stretch says little: the pump's start alone costs it a few per cent.
        drifting = progress.t_ms > 90000 and abs((progress.run_pct() or 100.0) - 100.0) > 5.0
        if run.plan.point_ms - progress.left_ms() > 45000:
            drifting = drifting or abs((progress.point_now_pct() or 100.0) - 100.0) > 10.0
        self._watch("isokinetic_drift", drifting, dt_s)

    def _watch(self, name: str, condition: object, dt_s: float, detail: str = "") -> bool:
        fired = self._timers[name].fires(condition, dt_s)
        if fired:
            self._run.alarms.trip(name, detail)
        return fired

    def vented(self, dp_before_inh2o: float) -> None:
        """A plugged line only held its pressure, and cannot build it up again."""
        self._vented_from, self._since_vent_s = dp_before_inh2o, 0.0

    def _check_pitot(self, dt_s: float) -> None:
        run = self._run
        dp = run.gauges.dp_inh2o
        change, self._last_dp = abs(dp - self._last_dp), dp
        self._jitter += (change - self._jitter) * dt_s / 4.0
        # The high range is noisier in proportion to its span.
        wide = run.gauges.full_scale[1] / run.gauges.full_scale[0]
        noise = run.dp_noise_inh2o * (wide if dp > 0.7 * run.gauges.full_scale[0] else 1.0)
        quiet = 4.0 * noise + 0.002 * dp
        self._steady_s = self._steady_s + dt_s if self._jitter < quiet else 0.0
        self.dp_frozen = self._steady_s > _FROZEN_S
        if dp > 2 * _STILL_INH2O:
            run.pitot_suspect = change < quiet
        if self._vented_from > 2 * _STILL_INH2O:
            self._since_vent_s += dt_s
            if abs(dp) > max(0.1 * self._vented_from, _STILL_INH2O):
                self._vented_from = 0.0
            elif self._since_vent_s > 2.0:
                self._plugged()
        if run.pitot_suspect and abs(dp) < _STILL_INH2O and 2.0 < self._running_s < 4.0:
            self._plugged()  # The zeroing before this start vented it.
        if run.still_point != run.progress.index:
            still = self._watch("no_stack_flow", dp < _STILL_INH2O, dt_s)
            if self._watch("reverse_flow", dp < _REVERSE_INH2O, dt_s) or still:
                run.still_point = run.progress.index

    def _plugged(self) -> None:
        self._run.pitot_suspect = False
        self._run.alarms.trip("pitot_plugged")

    def _check_filter(self, dt_s: float) -> None:
        run = self._run
        vacuum, dh = run.gauges.vacuum_inhg, run.gauges.dh_inh2o
        if dh <= 0.0 or self._running_s < 2.0:
            return
        expected = _vacuum_at(dh, self._drawn)
        fallen = vacuum < _BURST_SHARE * expected
        if self._timers["filter_burst"].fires(
            fallen and expected > vacuum + _LEAST_FALL_INHG, dt_s
        ):
            # A fall that leaves a clean filter's resistance may be only a kink let out.
            clean = _vacuum_at(dh, run.progress.freest)
            run.alarms.trip("filter_burst", "partial" if vacuum > 0.8 * clean > 0.0 else "")
            run.progress.freest = (vacuum, dh)
        if not fallen:
            share = min(1.0, dt_s / min(8.0, self._running_s - 1.5))
            was_vacuum, was_dh = self._drawn
            root_dh = was_dh**0.5 + (dh**0.5 - was_dh**0.5) * share
            self._drawn = (was_vacuum + (vacuum - was_vacuum) * share, root_dh**2)

    def _mark_flow(self, valve: float) -> None:
        self._marked_dh = self._dh
        self._least = self._most = valve
        self._unmoved_s = 0.0

    def _check_valve(self, dt_s: float, demand: "Demand", valve: float) -> None:
        """Stuck and saturated look alike. Shutting the valve for a moment tells them apart."""
        run, flow = self._run, demand.flow_cfm
        self._dh += (run.gauges.dh_inh2o - self._dh) / 2
        if self.testing_valve:
            if flow < 0.93 * self._tested_cfm and self._tested_cfm > 0.05 * run.plan.expected_cfm:
                self.testing_valve = False
            elif self._running_s - self._tested_s > 4.0:
                run.alarms.trip("valve_stuck")
            return
        short = valve > 0.95 and flow < 0.95 * run.controller.target_cfm
        self._watch("valve_saturated", short, dt_s)
        self._unmoved_s += dt_s
        if abs(self._dh - self._marked_dh) > 0.02 * self._marked_dh + 0.0004:
            self._mark_flow(valve)
        self._least, self._most = min(self._least, valve), max(self._most, valve)
        doubted = self._timers["valve_test"].holds(short, dt_s)
        astray = False
        if isinstance(run.controller, RateControl):
            astray = abs(flow - run.controller.target_cfm) > 0.05 * run.controller.target_cfm
            doubted = doubted or self._unmoved_s > _UNANSWERED_S
            self.nudge = _NUDGE if self._unmoved_s > _NUDGE_FROM_S else 1.0
        swung = self._most - self._least > 0.1
        # A gust moves the target and the valve at once, and a sound train takes a moment to follow.
        ignored = self._timers["valve_ignored"].holds(
            self._unmoved_s > 15.0 and (swung or astray), dt_s
        )
        due = (doubted or ignored) and self._running_s - self._tested_s > _RETEST_S
        if (due or (ignored and swung)) and demand.isokinetic_cfm > 0.1 * run.plan.expected_cfm:
            self.testing_valve = True
            self._tested_s, self._tested_cfm = self._running_s, flow
            self._mark_flow(valve)
