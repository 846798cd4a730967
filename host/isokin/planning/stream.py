"""The gas that the next run will meet, and what each nozzle would draw from it."""

from dataclasses import dataclass

from isokin.calc.check import Check
from isokin.calc.display import FRACTION, quantity
from isokin.errors import InputError
from isokin.job.model import Job, Survey
from isokin.results.composition import unweighed, weight_of
from isokin.results.compute import work_run
from isokin.results.sampling import TYPE_S_CP
from isokin_core import gas, nomograph
from isokin_core.plan import MAX_MOISTURE

_METHANE_WEIGHT = 16.0  # Only hydrogen and helium are lighter.


@dataclass(frozen=True)
class Setting:
    """One nozzle, sampling isokinetically at the survey's ΔP."""

    nozzle_in: float
    k_factor: float
    c_factor: float
    dh_inh2o: float
    meter_inhg: float
    meter_cfm: float
    dry_std_cfm: float


@dataclass(frozen=True)
class Stream:
    dp_inh2o: float
    stack_r: float
    meter_r: float
    moisture: float
    dry_weight: float
    barometric_inhg: float
    static_inh2o: float
    pitot_cp: float
    dh_at_inh2o: float
    standard_r: float
    standard_inhg: float

    @property
    def stack_inhg(self) -> float:
        return gas.absolute_pressure(self.barometric_inhg, self.static_inh2o)

    @property
    def wet_weight(self) -> float:
        return gas.wet_molecular_weight(self.dry_weight, self.moisture)

    @property
    def velocity_fps(self) -> float:
        root_dp = self.dp_inh2o**0.5
        return gas.stack_velocity(
            self.pitot_cp, root_dp, self.stack_r, self.stack_inhg, self.wet_weight
        )

    def through(self, nozzle_in: float) -> Setting:
        tools = (self.dh_at_inh2o, self.pitot_cp, self.moisture, self.dry_weight, self.meter_r)
        # K goes as 1/Pm and Pm rises with K ΔP, which makes a quadratic in Pm.
        at_one_inhg = nomograph.k_factor(nozzle_in, *tools, self.stack_r, self.stack_inhg, 1.0)
        rise = at_one_inhg * self.dp_inh2o / gas.INH2O_PER_INHG
        meter_inhg = (self.barometric_inhg + (self.barometric_inhg**2 + 4 * rise) ** 0.5) / 2
        k = at_one_inhg / meter_inhg
        state = (self.moisture, self.meter_r, self.stack_r, self.stack_inhg, meter_inhg)
        cfm = nomograph.isokinetic_meter_flow(nozzle_in, self.velocity_fps, *state)
        return Setting(
            nozzle_in,
            k,
            nomograph.c_factor(*tools, self.stack_inhg, meter_inhg),
            nomograph.target_dh(k, self.dp_inh2o),
            meter_inhg,
            cfm,
            gas.standard_volume(
                cfm, 1, meter_inhg, self.meter_r, self.standard_r, self.standard_inhg
            ),
        )


def surveyed_stream(job: Job, survey: Survey, notes: list[Check]) -> Stream:
    def need(key: str, value: float | None, example: str) -> float:
        if value is None:
            raise InputError(f"{job.path}, {key}", f"is missing. Add it, as in {example}.")
        return value

    dp = need("survey.dp", survey.dp_inh2o, '"0.75 inH2O"')
    stack_r = need("survey.stack_temperature", survey.stack_f, '"350 degF"') + gas.RANKINE_OFFSET
    meter_r = need("survey.meter_temperature", survey.meter_f, '"70 degF"') + gas.RANKINE_OFFSET
    barometric = need("survey.barometric_pressure", survey.barometric_inhg, '"29.5 inHg"')
    most = gas.saturation_moisture(stack_r, gas.absolute_pressure(barometric, survey.static_inh2o))
    if survey.saturated and most > MAX_MOISTURE:
        remedy = "A stack this hot cannot be saturated; give the moisture in %."
        raise InputError(f"{job.path}, survey.moisture", remedy)
    moisture = most if survey.saturated else need("survey.moisture", survey.moisture, '"10 %"')
    if moisture > most:
        message = (
            f"The gas can hold only {quantity(most, FRACTION, job.units, 3)} of water at this "
            'temperature, and results will be capped at that. Consider moisture = "saturated".'
        )
        notes.append(Check("moisture", "warn", message, "Method 4, 4.1"))
    if survey.gas is not None:
        means = {key: sum(found) / len(found) for key, found in survey.gas.percent.items()}
        weight = survey.gas.dry_weight or weight_of({**means, "n2": 100 - sum(means.values())})
    elif job.rules.profile.hydrogen:
        weight = need("survey.h2", None, '"99 %"')
    else:
        weight, message = (
            gas.AIR_WEIGHT,
            "The survey gives no o2 and co2, so the gas is taken as air.",
        )
        notes.append(Check("gas_composition", "warn", message, "Method 2, 8.6"))
    if job.rules.profile.hydrogen and weight > 20:
        message = f"Md is {weight:.2f}, which is not a hydrogen stream's. Is h2 left out?"
        notes.append(Check("gas_composition", "warn", message, "Method 102, 8.1.1"))
    if job.heat_f and weight < _METHANE_WEIGHT:
        message = (
            f"Md is {weight:.2f}, so the gas may be hydrogen, and this plan turns the heaters ON. "
            'Use Method 102, or put heat = "off" under [plan].'
        )
        notes.append(Check("gas_composition", "warn", message, "Method 102"))
    return Stream(
        dp,
        stack_r,
        meter_r,
        moisture,
        weight,
        barometric,
        survey.static_inh2o,
        job.train.pitot_cp or TYPE_S_CP,
        need("train.orifice_dh_at", job.train.dh_at_inh2o, '"1.84 inH2O"'),
        job.standard_f + gas.RANKINE_OFFSET,
        job.standard_inhg,
    )


def last_measured_moisture(job: Job) -> tuple[str, float] | None:
    """The id and the moisture of the last run with a sound catch of water."""
    for entry in reversed(job.runs):
        # The gel holds little of the water, so that a plan can do without it but not with it alone.
        if entry.water and not entry.void and unweighed(job, entry) != "impingers":
            try:
                results = work_run(job, entry).results
            except InputError:
                continue  # A half-typed run must not hold up the next; `compute` reports it.
            if "moisture" in results and 0 < results["moisture"] <= MAX_MOISTURE:
                return entry.id, float(results["moisture"])
    return None
