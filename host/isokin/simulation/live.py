"""A simulated box that runs against the wall clock and listens on a loopback socket."""

import threading
import time

from isokin.link.client import Client
from isokin.simulation.campaign import commission
from isokin.simulation.scenario_file import SimulatedTest
from isokin_core.plan import Plan
from isokin_hal.tcp import TcpLink
from isokin_sim.rig.direct import DirectBoard
from isokin_sim.rig.rig import Rig

FASTEST = 500.0

_MOST_BEHIND_S = 0.2


class LiveBox:
    """If `attended`, a simulated operator takes the scenario's runs after each push.

    Hold `lock` to touch `rig` from another thread. `speed` may be set at any time.
    """

    def __init__(self, test: SimulatedTest, speed: float, attended: bool, port: int = 0) -> None:
        self.speed = speed
        self.lock = threading.Lock()
        self._link = TcpLink("127.0.0.1", port)
        self.url = f"socket://127.0.0.1:{self._link.port}"
        self.rig = Rig(test.world, attended=attended)
        assert isinstance(self.rig.board, DirectBoard)
        self._board = self.rig.board
        commission(self.rig, Client(self.rig))
        self._board.cable.others = self._link
        self._runs = test.runs
        self._plan: Plan | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self) -> None:
        due = time.monotonic()
        while not self._stopping.is_set():
            with self.lock:
                self.rig.step()
                self._follow_plan()
            due = max(due + 0.1 / self.speed, time.monotonic() - _MOST_BEHIND_S)
            # A real box answers between its steps too, whenever no run is under way.
            while not self._board.box.busy() and time.monotonic() < due - 0.002:
                with self.lock:
                    self._board.serve()
                time.sleep(0.001)
            time.sleep(max(0.0, due - time.monotonic()))

    def _follow_plan(self) -> None:
        box, world = self._board.box, self.rig.world
        if box.plan and box.plan is not self._plan and not world.crew.in_run:
            # A restart reads the same plan anew, which is no push.
            if box.sequence.stage.name != "done":
                self.rig.rig_up(box.plan.data)
                world.operator.runs_wanted = len(world.crew.finished) + self._runs
            self._plan = box.plan

    def close(self) -> None:
        self._stopping.set()
        self._thread.join()
        self._link.close()
        self.rig.close()
