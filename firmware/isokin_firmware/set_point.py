"""The isokinetic set point under the conditions of the moment."""

from isokin_core import gas, nomograph
from isokin_core.plan import MAX_MOISTURE, Plan


class SetPoint:
    """Factors that change slowly, so that a control step needs only a square root."""

    def __init__(self, plan: Plan) -> None:
        self.moisture = plan.moisture
        # The gas holds no more than saturates it, whatever the plan or the operator expects.
        self.most_moisture = MAX_MOISTURE if plan.saturated else plan.moisture
        self.root_k = 0.0  # √ΔH for each unit of √ΔP.
        self.cfm_per_root_dh = 0.0  # The orifice's flow, as the meter would show it.
        self.dscf_per_ft3 = 0.0
        self._plan = plan
        self._stack_inhg = gas.absolute_pressure(plan.barometric_inhg, plan.static_inh2o)

    def update(self, stack_f: float, meter_f: float, dh_inh2o: float) -> None:
        plan = self._plan
        stack_r = stack_f + gas.RANKINE_OFFSET
        meter_r = meter_f + gas.RANKINE_OFFSET
        meter_inhg = gas.absolute_pressure(plan.barometric_inhg, max(dh_inh2o, 0.0))
        self.moisture = min(self.most_moisture, gas.saturation_moisture(stack_r, self._stack_inhg))
        k = nomograph.k_factor(
            plan.nozzle_in,
            plan.dh_at_inh2o,
            plan.pitot_cp,
            self.moisture,
            plan.dry_weight,
            meter_r,
            stack_r,
            self._stack_inhg,
            meter_inhg,
        )
        self.root_k = k**0.5
        flow = nomograph.orifice_flow(1.0, plan.dh_at_inh2o, plan.dry_weight, meter_r, meter_inhg)
        self.cfm_per_root_dh = flow / plan.meter_y
        self.dscf_per_ft3 = gas.standard_volume(1.0, plan.meter_y, meter_inhg, meter_r)
