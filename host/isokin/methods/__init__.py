"""The test methods: what each one catches, and the rules that only the host applies."""

from collections.abc import Callable
from dataclasses import dataclass

from isokin.methods import beryllium, fiberglass, mercury, metals, particulate
from isokin.methods.laboratory import Catch
from isokin.tomlfile import Table
from isokin_core.profiles import MIN_POINT_S, PROFILES, Profile

EDITIONS = ("current", "1973")
# Where a method sets only a floor, the set point leaves room for the heaters' ripple.
_HEAT_MARGIN_F = 10.0


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    run_keys: tuple[str, ...]  # The laboratory's tables in a run.
    pollutants: tuple[str, ...]
    read_catch: Callable[[Table, Catch], None]
    section: str  # Where it sets its rate and time.
    rate_source: str = ""  # Its own equation for the daily emission, if it has one.
    recommended_minutes: float = 0.0
    has_1973_edition: bool = False
    heat_required: bool = False
    has_filter: bool = True
    filter_limit_f: float = 0.0
    single_point: bool = False

    @property
    def profile(self) -> Profile:
        return PROFILES[self.name]

    def min_point_minutes(self, edition: str) -> float:
        return 5.0 if edition == "1973" else MIN_POINT_S / 60

    def least_heat_f(self, edition: str) -> float:
        """For a train that is heated at all (1973 Method 101, 4.5.3); 0 where there is no floor."""
        return 250.0 if (self.name, edition) == ("101", "1973") else 0.0

    def usual_heat_f(self, edition: str) -> float:
        least = self.least_heat_f(edition)
        return least + _HEAT_MARGIN_F if least else self.profile.heat_f

    def rate_range_cfm(self, edition: str) -> tuple[float, float]:
        """The least and the most; 0 where the method sets none."""
        return 0.5 if edition == "1973" else self.profile.min_cfm, self.profile.max_cfm


def _mercury(name: str, title: str) -> Method:
    iodine = name != "101A"
    return Method(
        name,
        title,
        ("mercury",),
        ("Hg",),
        mercury.read_iodine_catch if iodine else mercury.read_permanganate_catch,
        "Method 101, 8.2",
        "Method 101, Eq. 101-2",
        recommended_minutes=120,
        has_1973_edition=iodine,
        has_filter=not iodine,
    )


_ALL = (
    Method(
        "5",
        "Particulate matter",
        ("particulate",),
        ("particulate",),
        particulate.read_catch,
        "Method 5, 8.2",
        heat_required=True,
    ),
    Method(
        "5E",
        "Particulate matter from wool fiberglass manufacturing",
        ("particulate", "organic_carbon"),
        ("particulate", "filterable", "organic_carbon"),
        fiberglass.read_catch,
        "40 CFR 60.685(c)",
        heat_required=True,
    ),
    Method(
        "29",
        "Metals",
        ("metals", "particulate"),
        (*metals.METALS, "particulate"),
        metals.read_catch,
        "Method 29, 8.1",
        heat_required=True,
    ),
    _mercury("101", "Mercury from chlor-alkali plants, air streams"),
    _mercury("101A", "Mercury from sewage sludge incinerators"),
    _mercury("102", "Mercury from chlor-alkali plants, hydrogen streams"),
    Method(
        "103",
        "Beryllium screening",
        ("beryllium",),
        ("Be",),
        beryllium.read_catch,
        "Method 103, 8.4",
        "Method 103, Eq. 103-2",
        recommended_minutes=120,
        has_1973_edition=True,
        single_point=True,
    ),
    Method(
        "104",
        "Beryllium",
        ("beryllium",),
        ("Be",),
        beryllium.read_catch,
        "Method 104, 8.2",
        "Method 104, Eq. 104-1",
        recommended_minutes=120,
        has_1973_edition=True,
        filter_limit_f=225,
    ),
)
METHODS = {method.name: method for method in _ALL}

_NAMES = {
    "particulate": "Particulate",
    "filterable": "Filterable particulate",
    "organic_carbon": "Organic carbon",
    **metals.METALS,
}


def pollutant_name(key: str) -> str:
    return _NAMES.get(key, key)
