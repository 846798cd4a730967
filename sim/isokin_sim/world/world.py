"""The plant with its people."""

from isokin_sim.world.crew import Crew
from isokin_sim.world.operator import Operator
from isokin_sim.world.plant import Plant
from isokin_sim.world.scenario import Scenario


class World(Plant):
    """With `attended` off, the crew still moves the probe, but the buttons are left to a user."""

    def __init__(self, scenario: Scenario, attended: bool = True) -> None:
        super().__init__(scenario)
        self.crew = Crew(self)
        self.operator = Operator(self, self.crew)
        self.attended = attended

    def advance(self, dt_s: float) -> None:
        self.crew.look()
        Plant.advance(self, dt_s)
        if self.attended:
            self.operator.look()
