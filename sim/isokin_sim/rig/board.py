"""What a rig needs of a simulated board."""

from pathlib import Path
from typing import Any

from isokin_sim.world import World


class SimulatedBoard:
    """The box starts with `settings`. `folder` is for its storage, if it needs one."""

    def __init__(self, world: World, settings: dict[str, Any], folder: Path) -> None:
        self.world = world
        self.settings = settings
        self.folder = folder

    def boot(self) -> None:
        raise NotImplementedError

    def step(self) -> None:
        """One turn of the firmware's loop. The world advances as the firmware sleeps."""
        raise NotImplementedError

    def cut_power(self) -> None:
        """Memory is lost and storage is kept."""
        raise NotImplementedError

    def close(self) -> None:
        pass

    def send(self, data: bytes) -> None:
        """Bytes from the host to the box."""
        raise NotImplementedError

    def receive(self) -> bytes:
        """The bytes that the box has sent since the last call."""
        raise NotImplementedError
