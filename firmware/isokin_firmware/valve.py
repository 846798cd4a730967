"""The valve as the self-test learned it: its curve and its backlash."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from isokin_core.schema import Json

# A reversal costs the whole backlash in travel, so one smaller than this is not made.
_REVERSAL = 0.005
# Taking up more than the true backlash would make the valve hunt.
_TAKE_UP = 0.9


def opening_for(curve_cfm: "list[float]", flow_cfm: float) -> float:
    """The opening, from 0 to 1, at which the curve gives this flow."""
    low, high = 0, len(curve_cfm) - 1
    if flow_cfm >= curve_cfm[high]:
        return 1.0
    while high - low > 1:
        middle = (low + high) >> 1
        if curve_cfm[middle] <= flow_cfm:
            low = middle
        else:
            high = middle
    part = (flow_cfm - curve_cfm[low]) / (curve_cfm[high] - curve_cfm[low])
    return max(0.0, (low + part) / (len(curve_cfm) - 1))


class Valve:
    """Turns a wanted flow into a command. The curve is that of an opening valve."""

    def __init__(self, settings: "Json") -> None:
        self.curve_cfm: list[float] = settings["curve_cfm"]
        self._slack: float = _TAKE_UP * settings["backlash"]
        self.shut()

    def shut(self) -> None:
        self._opening = 0.0
        self._closing = False

    def command(self, flow_cfm: float) -> float:
        move = opening_for(self.curve_cfm, flow_cfm) - self._opening
        if (move < 0.0) == self._closing or abs(move) > _REVERSAL:
            self._closing = move < 0.0
            self._opening += move
        return max(0.0, self._opening - self._slack) if self._closing else self._opening
