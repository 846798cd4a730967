"""What each method asks of the train while it samples."""

HEAT_TOLERANCE_F = 25.0
IMPINGER_LIMIT_F = 68.0
ISOKINETIC_LOW_PCT = 90.0
ISOKINETIC_HIGH_PCT = 110.0
MIN_POINT_S = 120


class Profile:
    """The limits of one method. A limit of 0 means that the method sets none."""

    def __init__(
        self,
        heat_f: float = 0.0,
        hydrogen: bool = False,
        needs_filter_exit: bool = False,
        impingers: bool = True,
        min_cfm: float = 0.0,
        max_cfm: float = 0.0,
        min_minutes: float = 0.0,
        min_volume_dscf: float = 0.0,
        leak_fraction: float = 0.04,
    ) -> None:
        self.heat_f = heat_f  # The probe and filter set point, unless the plan gives another.
        self.hydrogen = hydrogen  # No heater ever, and no pump before the checklist.
        self.needs_filter_exit = needs_filter_exit
        self.impingers = impingers
        self.min_cfm = min_cfm
        self.max_cfm = max_cfm
        self.min_minutes = min_minutes
        self.min_volume_dscf = min_volume_dscf
        self.leak_fraction = leak_fraction

    def allowed_leak_cfm(self, sampling_cfm: float) -> float:
        """La (Method 5, section 12.1; Method 103, section 8.3).

        >>> PROFILES["5"].allowed_leak_cfm(0.75), PROFILES["5"].allowed_leak_cfm(0.25)
        (0.02, 0.01)
        """
        return min(0.020, self.leak_fraction * sampling_cfm)


PROFILES = {
    "5": Profile(heat_f=248.0),
    "5E": Profile(heat_f=248.0, needs_filter_exit=True, min_minutes=120.0, min_volume_dscf=90.1),
    "29": Profile(heat_f=248.0),
    "101": Profile(heat_f=248.0, max_cfm=1.0),
    "101A": Profile(heat_f=248.0, max_cfm=1.0),
    "102": Profile(hydrogen=True, max_cfm=1.0),
    "103": Profile(impingers=False, min_cfm=0.5, leak_fraction=0.01),
    "104": Profile(max_cfm=1.0),
}
