"""One run of one controller on one case, judged by the simulator's truth."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from isokin_core.plan import Plan
from isokin_firmware.rate_control import Controller
from isokin_firmware.run import Run
from isokin_sim.rig.baselines import BASELINES
from isokin_sim.rig.direct import DirectBoard
from isokin_sim.rig.rig import Rig
from isokin_sim.study.scenarios import Case, planned
from isokin_sim.world import World
from isokin_sim.world.scenario import Event

Baseline = Callable[[World, Run], Controller]

_BAND = 0.02
_WINDOW_S = 25.0


@dataclass(frozen=True)
class Score:
    """Errors are in points of %I."""

    run_error: float
    point_errors: list[float]
    in_band: float  # The share of the time within 5 % of the isokinetic rate of the instant.
    strokes_per_min: float
    simulated_s: float

    @property
    def worst_point(self) -> float:
        return max(map(abs, self.point_errors))

    @property
    def rms(self) -> float:
        return math.sqrt(sum(error**2 for error in self.point_errors) / len(self.point_errors))


@dataclass(frozen=True)
class Response:
    """In calm flow. Times are until the rate stays within 2 %; shares are of the new rate."""

    start_surge: float
    move_s: float
    move_overshoot: float
    step_s: float
    step_overshoot: float


def _sample(
    case: Case,
    baseline: Baseline | None,
    learned: bool,
    watch: Callable[[World], None] | None = None,
) -> World:
    """Up to the moment that the meter comes to rest after the last point."""
    with Rig(case.world) as rig:
        world, board = rig.world, rig.board
        assert isinstance(board, DirectBoard)
        board.baseline = baseline
        if learned and not baseline:
            board.box.start_selftest(heaters=False)
            while board.box.busy():
                rig.step()
            rig.step()
        board.box.set_plan(Plan(case.plan))
        rig.rig_up(case.plan)
        world.operator.runs_wanted = 1
        sequence = board.box.sequence
        while not (sequence.run and sequence.run.progress.over and sequence.stage.name != "coast"):
            if world.crew.finished or world.operator.refusal:
                raise RuntimeError(f"seed {case.world.seed}: the run did not reach its last point")
            for _ in range(1 if watch else 10):
                board.step()
            if watch:
                watch(world)
        return world


def score(case: Case, controller: str | Baseline = "isokin", learned: bool = True) -> Score:
    """`learned`: whether the self-test has learned the valve, on open air, before the run."""
    baseline = BASELINES.get(controller) if isinstance(controller, str) else controller
    world = _sample(case, baseline, learned)
    truth = world.ledger
    return Score(
        truth.isokinetic_pct - 100,
        [percent - 100 for percent in truth.point_isokinetic_pct],
        truth.in_band_s / truth.sampled_s,
        60 * truth.valve_travel / truth.sampled_s,
        world.now_s,
    )


def response(case: Case, lag_s: float, learned: bool = True) -> Response:
    """The case's train and gas in calm flow: a start, a move, and a 25 % step, up or down."""
    point_s, step_at_s = 300, 345.0
    by = 0.25 if case.world.seed % 2 else -0.25
    calm = replace(
        case.world,
        turbulence=0.0,
        cycle=0.0,
        profile_spread=0.2,
        flow_lag_s=lag_s,
        final_vacuum_pa=min(case.world.final_vacuum_pa, 0.15 * case.world.barometric_pa),
        events=(Event(step_at_s, "velocity_change", by=by),),
    )
    trace: list[tuple[float, float, float]] = []

    def watch(world: World) -> None:
        if world.pump_on and world.in_stack:
            trace.append((world.ledger.sampled_s, world.rate_ratio, world.stack.velocity_m_s))

    _sample(planned(calm, point_s, points=4), None, learned, watch)
    start = [ratio for at_s, ratio, _ in trace if at_s < _WINDOW_S]
    move = [row for row in trace if point_s - 1 < row[0] < point_s + _WINDOW_S]
    arrived_s = next(at_s for at_s, _, speed in move if speed == move[-1][2])
    faster = move[-1][2] > move[0][2]
    step = [row for row in trace if step_at_s < row[0] < step_at_s + _WINDOW_S]
    return Response(
        max(start) - 1, *_settling(move, arrived_s, faster), *_settling(step, step_at_s, by > 0)
    )


def _settling(
    trace: list[tuple[float, float, float]], from_s: float, upwards: bool
) -> tuple[float, float]:
    errors = [(at_s, ratio - 1) for at_s, ratio, _ in trace if at_s >= from_s]
    last_outside_s = max((at_s for at_s, error in errors if abs(error) > _BAND), default=from_s)
    return last_outside_s - from_s, max(error if upwards else -error for _, error in errors)
