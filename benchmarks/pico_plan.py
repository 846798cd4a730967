"""The plan that the Pico's benchmarks sample by. It suits the simulator's default stack."""


def box_plan(points, point_s):
    each = points // 2
    return {
        "format": 1,
        "job": "Benchmark",
        "method": "5",
        "units": "us",
        "points": [
            [port, n, round(48 * n / (each + 1), 1)] for port in "AB" for n in range(1, each + 1)
        ],
        "point_s": point_s,
        "nozzle_in": 0.25,
        "pitot_cp": 0.84,
        "meter_y": 0.995,
        "dh_at_inh2o": 1.84,
        "dry_weight": 30.0,
        "moisture": 0.1,
        "saturated": False,
        "barometric_inhg": 29.5,
        "static_inh2o": -0.5,
        "heat_f": 248,
        "expected_cfm": 0.6,
        "min_volume_dscf": 0,
    }
