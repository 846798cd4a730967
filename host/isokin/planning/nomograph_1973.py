"""The 1973 way of setting a hydrogen train, for comparison only: it is not isokinetic."""

from dataclasses import dataclass

from isokin.planning.stream import Setting, Stream
from isokin_core import gas

# A nomograph solves K = 846.72 Dn⁴ C / (0.001543 Ts), which has C = 1 at its base case.
_K_PER_C = 846.72 / 0.001543
DIVISOR = 13


@dataclass(frozen=True)
class OldRoute:
    c_factor: float
    dp_ratio: float
    nomograph_dh_inh2o: float
    dh_inh2o: float
    isokinetic_pct: float


def old_route(stream: Stream, setting: Setting) -> OldRoute:
    """Method 102 of 1973, section 4.6.4, as printed."""
    dry_share = stream.pitot_cp * (1 - stream.moisture)
    pressures = stream.stack_inhg / setting.meter_inhg
    c = 0.01 * dry_share**2 / stream.dh_at_inh2o * pressures * stream.meter_r / stream.wet_weight
    ratio = gas.wet_molecular_weight(gas.AIR_WEIGHT, stream.moisture) / stream.wet_weight
    read_off = _K_PER_C * setting.nozzle_in**4 * c / stream.stack_r * stream.dp_inh2o * ratio
    dh = read_off / DIVISOR
    return OldRoute(c, ratio, read_off, dh, 100 * (dh / setting.dh_inh2o) ** 0.5)
