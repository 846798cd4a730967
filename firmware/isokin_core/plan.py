"""The plan that a box samples by, as it is pushed, stored and journalled."""

from isokin_core import schema
from isokin_core.profiles import PROFILES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from isokin_core.schema import Json

FORMAT = 1
MAX_POINTS = 100
MAX_MOISTURE = 0.95
MAX_HEAT_F = 500
MAX_RUN_S = 48 * 3600

_KEYS = (
    "format job method units points point_s nozzle_in pitot_cp meter_y dh_at_inh2o dry_weight "
    "moisture saturated barometric_inhg static_inh2o heat_f expected_cfm min_volume_dscf"
)


class Plan:
    """A checked plan. Raises `schema.Refused`, naming the key, if the data is not one."""

    def __init__(self, data: object) -> None:
        self.data: Json = schema.table("the plan", data, _KEYS.split())
        get = self.data.get
        schema.whole("format", get("format"), FORMAT, FORMAT)
        self.job = self.data["job"] = schema.text("job", get("job"), 80)
        self.method = schema.choice("method", get("method"), tuple(sorted(PROFILES)))
        self.profile = PROFILES[self.method]
        self.metric = schema.choice("units", get("units"), ("us", "metric")) == "metric"
        # In sampling order: the port, the point's number there, and its insertion depth in inches.
        self.points = schema.rows("points", get("points"), 1, MAX_POINTS, 3)
        for port, number, insertion_in in self.points:
            schema.name("a port", port, 2)
            schema.whole("a point's number", number, 1, 99)
            schema.number("an insertion depth", insertion_in, 0, 2400)
        self.point_ms = 1000 * schema.whole(
            "point_s", get("point_s"), 1, MAX_RUN_S // len(self.points)
        )
        self.nozzle_in = self._number("nozzle_in", 0.02, 2)
        self.pitot_cp = self._number("pitot_cp", 0.5, 1.1)
        self.meter_y = self._number("meter_y", 0.5, 1.5)
        self.dh_at_inh2o = self._number("dh_at_inh2o", 0.05, 50)
        self.dry_weight = self._number("dry_weight", 1.9, 150)
        self.moisture = self._number("moisture", 0, MAX_MOISTURE)
        # If saturated, moisture follows the stack temperature and the figure above is not used.
        self.saturated = schema.flag("saturated", get("saturated"))
        self.barometric_inhg = self._number("barometric_inhg", 12, 35)
        self.static_inh2o = self._number("static_inh2o", -130, 400)
        self.heat_f = self._number("heat_f", 0, MAX_HEAT_F)  # 0: the heaters stay off.
        self.expected_cfm = self._number("expected_cfm", 0.001, 10)
        self.min_volume_dscf = self._number("min_volume_dscf", 0, 100000)
        if self.profile.hydrogen and self.heat_f:
            raise schema.Refused("heat_f must be 0: Method 102 allows no heater")

    def _number(self, key: str, low: float, high: float) -> float:
        return schema.number(key, self.data.get(key), low, high)

    def label(self, index: int) -> str:
        """A point's name on the panel and in sheets, such as A3."""
        return "%s%d" % (self.points[index][0], self.points[index][1])

    def ends_port(self, index: int) -> bool:
        """Whether the pump stops after this point."""
        return index + 1 >= len(self.points) or self.points[index + 1][0] != self.points[index][0]
