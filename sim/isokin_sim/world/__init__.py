"""The simulated world. It works in SI from first principles and knows none of the product's
equations, so that a wrong constant in the product shows as an error."""

from isokin_sim.world.world import World

__all__ = ["World"]
