"""The real firmware on the simplest train that it can sample with. Runs in MicroPython too."""

from isokin_core import settings as box_settings
from isokin_core.plan import Plan
from isokin_firmware import stored
from isokin_firmware.box import Box
from isokin_firmware.loop import Loop
from isokin_hal import train as hal

HEAT = hal.PROBE_HEATER | hal.FILTER_HEATER | hal.HEATER_POWER
LOADS = hal.PUMP | hal.PUMP_POWER | HEAT
DP_INH2O = 0.5
STACK_F = 300.0
METER_F = 68.0
PLAN = {
    "format": 1,
    "job": "Stand",
    "method": "5",
    "units": "us",
    "points": [["A", 1, 6.0], ["A", 2, 18.0], ["B", 1, 6.0]],
    "point_s": 9,
    "nozzle_in": 0.25,
    "pitot_cp": 0.84,
    "meter_y": 1.0,
    "dh_at_inh2o": 1.84,
    "dry_weight": 29.0,
    "moisture": 0.1,
    "saturated": False,
    "barometric_inhg": 29.92,
    "static_inh2o": 0.0,
    "heat_f": 248,
    "expected_cfm": 0.6,
    "min_volume_dscf": 0,
}
HYDROGEN_PLAN = dict(PLAN, method="102", heat_f=0)

_LAG_S = 0.3
_CURVE_CFM = box_settings.defaults()["valve"]["curve_cfm"]
_USUAL = {
    "leak_ready": "skip",
    "pitot_ready": "skip",
    "dial": "enter",
    "ready": "start",
    "interrupted": "resume",
    "seal_port": "confirm",
    "vent_exhaust": "confirm",
}


class Chance:
    """Xorshift, so that a seed draws the same in both interpreters."""

    def __init__(self, seed):
        self._state = (seed * 2654435761 + 12345) & 0xFFFFFFFF or 1

    def below(self, count):
        state = self._state
        state ^= state << 13 & 0xFFFFFFFF
        state ^= state >> 17
        self._state = state = state ^ state << 5 & 0xFFFFFFFF
        return state % count

    def pick(self, options):
        return options[self.below(len(options))]

    def noise(self, count):
        return bytes(self.below(256) for _ in range(count))


class Train(hal.Train):
    def __init__(self):
        super().__init__()
        self.dial_ft3 = 500.0
        self.flow_cfm = self.valve = 0.0
        self.outputs = self.pressed = 0
        self.plugged = False
        self.temperatures_f = [STACK_F, 245.0, 245.0, 245.0, 50.0, METER_F, METER_F]
        self.wrong = {}  # A channel's value, status and age, in place of the true ones.
        self.display = []

    def poll(self):
        vented = self.outputs & hal.ZERO_SOLENOID
        dp = 0.0 if vented else DP_INH2O
        dh = 0.0 if vented else 1.84 * (self.flow_cfm / 0.75) ** 2
        vacuum = 18.0 if self.plugged and self.outputs & hal.PUMP else 5.0 * self.flow_cfm
        for reading, value in zip(self.readings, [dp, dp, dh, dh, vacuum] + self.temperatures_f):
            reading.value, reading.status, reading.age_ms = value, hal.OK, 0
        for channel, wrong in self.wrong.items():
            reading = self.readings[channel]
            reading.value, reading.status, reading.age_ms = wrong

    def pulses(self):
        return int(self.dial_ft3 * 1000)

    def buttons(self):
        return self.pressed

    def drive(self, valve, outputs):
        self.valve, self.outputs = valve, outputs

    def show(self, lines):
        self.display = lines

    def advance(self, dt_s):
        settled = 0.0
        if self.outputs & hal.PUMP and not self.plugged:
            place = min(self.valve, 0.999) * (len(_CURVE_CFM) - 1)
            low, high = _CURVE_CFM[int(place)], _CURVE_CFM[int(place) + 1]
            settled = low + (high - low) * (place % 1)
        gone = (self.flow_cfm - settled) * (1 - 2.718281828 ** (-dt_s / _LAG_S))
        self.dial_ft3 += (settled * dt_s + gone * _LAG_S) / 60
        self.flow_cfm -= gone


class Clock:
    def __init__(self):
        self.now_ms = 0
        self.seconds = None

    def ms(self):
        return self.now_ms

    def sleep_ms(self, duration_ms):
        self.now_ms += duration_ms

    def utc(self):
        return self.seconds

    def set_utc(self, seconds):
        self.seconds = seconds


class Memory:
    """Storage that can be made to fail. A failed append leaves its first `lands` bytes."""

    def __init__(self):
        self.files = {}
        self.failing = False
        self.lands = 0
        self.free = 1_000_000

    def names(self):
        return list(self.files)

    def size(self, name):
        return len(self.read(name, 0, 1 << 24))

    def read(self, name, offset, length):
        if name not in self.files:
            raise OSError(2)
        return self.files[name][offset : offset + length]

    def append(self, name, data):
        self.files[name] += data[: self.lands] if self.failing else data
        if self.failing:
            raise OSError(5)

    def replace(self, name, data):
        if self.failing:
            raise OSError(5)
        self.files[name] = data

    def remove(self, name):
        del self.files[name]

    def free_bytes(self):
        return self.free


class Cable:
    def __init__(self):
        self.key = self.to_box = self.to_host = b""

    def ports(self):
        return [self]

    def read(self, limit):
        data, self.to_box = self.to_box[:limit], self.to_box[limit:]
        return data

    def write(self, data):
        self.to_host += data


class Stand:
    """A box and its train. Also a transport for the host's client: waiting runs the box."""

    def __init__(self, storage=None, link=None):
        self.train = Train()
        self.clock = Clock()
        self.cable = Cable()
        self._link = link or self.cable
        self._earlier_ms = 0
        self.boot(storage or Memory())

    def boot(self, storage=None):
        self.storage = storage or self.storage
        self.train.drive(0.0, 0)
        self.train.advance(30.0)
        # Whatever the pins were left at, the firmware must clear them.
        self.train.outputs = LOADS
        self._earlier_ms += self.clock.now_ms
        self.clock.now_ms = 0
        settings, problem = stored.load_settings(self.storage)
        self.box = Box(
            self.train, self.clock, self.storage, self._link, settings, "stand", problem, True
        )
        self.loop = Loop(self.box, lambda: None)

    def load(self, plan):
        self.box.set_settings(box_settings.checked({"valve": {"lag_s": _LAG_S}}))
        self.box.set_plan(Plan(dict(plan)))
        self.boot()
        return self

    @property
    def stage(self):
        return self.box.sequence.stage.name

    @property
    def run(self):
        return self.box.sequence.run

    def alarms(self):
        return [name for name, _ in self.run.alarms.latched]

    def step(self, count=1):
        for _ in range(count):
            began_ms = self.clock.now_ms
            self.loop.once()
            self.train.advance((self.clock.now_ms - began_ms) / 1000)
            if self.box.restart_wanted:
                self.boot()

    def answer(self):
        """Do the usual thing at a prompt, but skip the leak checks."""
        if self.stage in _USUAL:
            self.box.act(_USUAL[self.stage], round(self.train.dial_ft3, 3))

    def go_to(self, stage):
        if not self.box.busy():
            self.step()
            self.box.act("begin")
        for _ in range(20000):
            if self.stage == stage:
                self.box.save()
                return self
            self.step()
            if self.stage != stage:
                self.answer()
        raise AssertionError("stuck in " + self.stage)

    def journal(self):
        name = self.box.archive.names()[-1]
        return self.storage.read(name, 0, self.storage.size(name))

    def now(self):
        return (self._earlier_ms + self.clock.now_ms) / 1000

    def write(self, data):
        self.cable.to_box += data

    def read(self):
        self.step()
        data, self.cable.to_host = self.cable.to_host, b""
        return data

    def reopen(self):
        pass
