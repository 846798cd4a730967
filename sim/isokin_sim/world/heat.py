"""Temperatures along the train, as its thermocouples' junctions feel them."""

from isokin_hal import train as hal
from isokin_sim.world.scenario import Scenario

# Each heater's rise at full power in K, its zone's time constant and its element's, in seconds.
_ZONES = {hal.PROBE: (260.0, 300.0, 8.0), hal.FILTER_BOX: (200.0, 420.0, 12.0)}
_STACK_COUPLING = 0.12
_STACK_SENSOR_S = 3.0
_ICE_K = 275.0


class Heat:
    def __init__(self, scenario: Scenario) -> None:
        self.temps_k = dict.fromkeys(range(hal.STACK, hal.CHANNELS), scenario.ambient_k)
        self.temps_k[hal.IMPINGER] = _ICE_K + 3
        self.meter_k = scenario.ambient_k
        self.iced = True
        self._ambient_k = scenario.ambient_k
        self._elements = dict.fromkeys(_ZONES, 0.0)

    def advance(
        self, dt_s: float, duty: dict[int, float], gas_k: float | None, pumping: bool
    ) -> None:
        """`gas_k` is None while the probe is out of the stack."""
        temps, ambient = self.temps_k, self._ambient_k

        def approach(channel: int, target_k: float, time_s: float) -> None:
            temps[channel] += (target_k - temps[channel]) * dt_s / (time_s + dt_s / 2)

        for zone, (rise_k, zone_s, element_s) in _ZONES.items():
            self._elements[zone] += (duty[zone] - self._elements[zone]) * dt_s / element_s
            target_k = ambient + rise_k * self._elements[zone]
            if zone == hal.PROBE and gas_k is not None:
                target_k += _STACK_COUPLING * (gas_k - temps[zone])
            approach(zone, target_k, zone_s)
        approach(hal.STACK, ambient if gas_k is None else gas_k, _STACK_SENSOR_S)
        inside_k = 0.8 * temps[hal.FILTER_BOX] + 0.2 * temps[hal.PROBE]
        approach(hal.FILTER_EXIT, inside_k - (0.06 if pumping else 0.02) * (inside_k - ambient), 20)
        approach(hal.IMPINGER, _ICE_K + 3 + 5 * pumping if self.iced else ambient + 10, 90)
        approach(hal.METER_IN, ambient + 12 * pumping, 900)
        approach(hal.METER_OUT, ambient + 6 * pumping, 1500)
        self.meter_k = (temps[hal.METER_IN] + temps[hal.METER_OUT]) / 2
