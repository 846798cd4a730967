"""The commented job that `isokin new` writes."""

import json
import re

from isokin.methods import Method

# "<<a|b>>" is a in US units and b in metric.
_HEAD = """\
# A Method {method} job: {title}.
# Every figure here is an example. Enter yours, then delete the line `example = true`.
# A quantity is text with its unit, in any unit of the right kind: "48 in", "1.22 m".
# `isokin plan` needs [stack], [train] and [survey]; `isokin compute` needs the runs.

example = true
method = "{method}"
{edition}units = "<<us|metric>>"  # How results are shown: "us" or "metric".
name = {name}

# [standard]  # 68 degF and 29.92 inHg, unless your permit says otherwise.
# temperature = "25 degC"

[stack]
diameter = "<<{diameter}>>"  # Or depth (along the probe) and width.
upstream_disturbance = "<<40 ft|12 m>>"  # From the ports back to the last bend or fan.
downstream_disturbance = "<<12 ft|3.6 m>>"  # From the ports on to the next, or the outlet.
port_length = "<<4 in|10 cm>>"
# yaw_angles = [3, -2, 5, 0, 4, 1, -3, 2, 6, 0, 2, -1]  # The cyclonic flow check, in degrees.

[train]
meter_y = 1.000
orifice_dh_at = "<<1.84 inH2O|46.7 mmH2O>>"  # ΔH@, on the air basis.
pitot_cp = 0.84
# nozzle_diameter = "<<0.250 in|6.35 mm>>"  # As measured. Left out, `isokin plan` chooses a size.
{train}
[survey]  # Preliminary figures. The box samples by them, so update them on the day.
dp = "<<{dp}>>"
stack_temperature = "<<{stack}>>"
meter_temperature = "<<70 degF|21 degC>>"
moisture = "{moisture}"  # Or "saturated". Later plans use the last run's measured moisture.
barometric_pressure = "<<29.5 inHg|749 mmHg>>"  # At the site, not reduced to sea level.
static_pressure = "<<-0.5 inH2O|-13 mmH2O>>"
{gas}

[plan]  # Left empty, the method's minima are met.
{plan}
{limit}
# `isokin sync` adds a [[run]] for each journal of the box. Add its water, gas and laboratory
# figures as below. For a run on paper, type the readings in run1.csv and give the rest here.

# [[run]]
# id = "1"
# points = "run1.csv"
# duration = "{minutes} min"
# meter_start = "<<100.000 ft3|10.0000 m3>>"
# meter_end = "<<{end}>>"
# barometric_pressure = "<<29.5 inHg|749 mmHg>>"
# static_pressure = "<<-0.5 inH2O|-13 mmH2O>>"
# leak_checks = [{{ when = "post", rate = "<<0.002 cfm|0.06 L/min>>", vacuum = "10 inHg" }}]
# pitot_leak_check = "pass"
{run_gas}
# {water}
{laboratory}"""

_FLUE = {
    "diameter": "48 in|1.22 m",
    "dp": "0.75 inH2O|19 mmH2O",
    "stack": "300 degF|150 degC",
    "moisture": "10 %",
    "gas": 'o2 = "8 %"  # Dry basis; the rest is nitrogen. Or give dry_molecular_weight.\n'
    'co2 = "11 %"',
    "water": 'water = { impingers = "85.0 g", silica_gel = "12.5 g" }',
    "plan": '# points = 12\n# point_time = "10 min"\n'
    '# heat = "<<248 degF|120 degC>>"  # Or "off".\n',
    "train": "",
}
_VENT = _FLUE | {
    "stack": "90 degF|32 degC",
    "moisture": "2 %",
    "gas": "dry_molecular_weight = 29.0  # Air. Or give o2 and co2.",
    "water": 'water = { impingers = "22.0 g", silica_gel = "15.5 g" }',
}
_MERCURY = """\
# [run.mercury]  # Or just mass = "210 ug", already blank-corrected.
# sample = { aliquot_mass = "8.4 ng", aliquot = "5 ml", dilution = 125, volume = "1000 ml" }
"""
_BERYLLIUM = '# beryllium = { mass = "2.4 ug" }  # Blank-corrected. A non-detect is "<0.1 ug".\n'
_PLANT = """
[[limit]]
rule = "chlor-alkali"  # 2,300 g a day from the whole plant.

# [plant]
# operating_time = "24 h"  # A day; less for cyclic operation.
# cell_room = "allowance"  # 1,300 g a day, or the rate measured.
# other_stacks = [{ name = "End box vent", daily_rate = "120 g/day" }]
"""
_BERYLLIUM_LIMIT = '\n[[limit]]\nrule = "beryllium"  # 10 g a day.\n'

_BY_METHOD = {
    "5": _FLUE
    | {
        "plan": _FLUE["plan"].replace("10 min", "5 min"),
        "limit": """
# [[limit]]
# max = "<<0.04 gr/dscf|90 mg/m3>>"  # Or a rate in lb/h or kg/h; with a fuel, in lb/MMBtu.

# [fuel]
# type = "bituminous"
""",
        "laboratory": """\
# [run.particulate]
# filter = "21.4 mg"
# rinse = "8.2 mg"
# rinse_volume = "150 ml"
# blank = "0.3 mg"  # The acetone blank's residue.
# blank_volume = "200 ml"
""",
    },
    "5E": _VENT
    | {
        "limit": '\n[[limit]]\nrule = "wool fiberglass"  # 5.5 kg/Mg of glass pulled.\n',
        "laboratory": """\
# production_rate = "<<5.2 ton/h|4.7 Mg/h>>"  # The glass pull rate; or glass_pull readings.
# particulate = { filter = "95.0 mg", water_rinse = "14.0 mg", rinse = "9.5 mg" }
# organic_carbon = { total_carbon = "130 mg/L", inorganic_carbon = "42 mg/L", volume = "520 ml" }
""",
    },
    "29": _FLUE
    | {
        "train": 'filter_diameter = "<<3.25 in|82.6 mm>>"  # Limits the front-half blank.\n',
        "limit": """
# [detection]  # `isokin plan` gives the time that each target needs.
# Pb = { technique = "ICAP", target = "10 ug/m3" }

# [[limit]]
# pollutant = "Pb"
# max = "200 ug/m3"
""",
        "laboratory": """\
# [run.metals.Pb]  # One table for each metal.
# front = "62 ug"
# back = "<0.8 ug"
# front_blank = "0.9 ug"
# back_blank = "0.2 ug"
""",
    },
    "101": _VENT | {"limit": _PLANT, "laboratory": _MERCURY},
    "101A": _FLUE
    | {
        "limit": '\n[[limit]]\nrule = "sludge"  # 3,200 g a day.\n',
        "laboratory": """\
# [run.mercury]  # Or just mass = "210 ug", already blank-corrected.
# filtrate = { aliquot_mass = "8.4 ng", aliquot = "5 ml", dilution = 125 }
# filtrate_blank = "0.8 ug"
# hcl = "12 ug"
# hcl_blank = "0.2 ug"
""",
    },
    "102": _VENT
    | {
        "train": 'dp_resolution = "<<0.001 inH2O|0.02 mmH2O>>"  # Of the ΔP gauge.\n',
        "diameter": "18 in|0.46 m",
        "dp": "0.04 inH2O|1.0 mmH2O",
        "gas": 'h2 = "99.5 %"  # Dry basis; the rest is nitrogen. A little air changes Md a lot.',
        "plan": '# points = 12\n# point_time = "10 min"\n',
        "limit": _PLANT,
        "laboratory": _MERCURY,
    },
    "103": _VENT
    | {
        "plan": '# point_time = "120 min"  # A run has one point.\n',
        "water": 'moisture = "2 %"  # This train has no impingers; an estimate will do.',
        "limit": _BERYLLIUM_LIMIT,
        "laboratory": _BERYLLIUM,
    },
    "104": _VENT | {"limit": _BERYLLIUM_LIMIT, "laboratory": _BERYLLIUM},
}
_SHEET = (
    "point,time (min),dP (<<inH2O|mmH2O>>),dH (<<inH2O|mmH2O>>),stack (T),meter in (T),"
    "meter out (T),probe (T),filter (T),impinger (T),vacuum (inHg)\n"
).replace("(T)", "(<<degF|degC>>)")


def _in_units(text: str, system: str) -> str:
    return re.sub(r"<<(.*?)\|(.*?)>>", r"\2" if system == "metric" else r"\1", text)


def job_text(method: Method, edition: str, system: str, name: str) -> str:
    parts, short = _BY_METHOD[method.name], method.name in ("5", "29")
    text = _HEAD.format(
        **parts,
        method=method.name,
        title=method.title[0].lower() + method.title[1:],
        edition="" if edition == "current" else f'edition = "{edition}"\n',
        name="\0",
        minutes=60 if short else 120,
        end="145.000 ft3|11.2740 m3" if short else "195.000 ft3|12.6900 m3",
        run_gas="\n".join(f"# {line.split('  #')[0]}" for line in parts["gas"].splitlines()),
    )
    # The name goes in last, so that nothing in it is taken for a part of the template.
    printable = "".join(letter for letter in name if letter.isprintable())
    return _in_units(text, system).replace("\0", json.dumps(printable, ensure_ascii=False))


def sheet_text(system: str) -> str:
    """The headings of a field sheet."""
    return _in_units(_SHEET, system)
