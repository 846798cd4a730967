"""Short runs with the power cut in them, held to the recovery guarantee. Runs in MicroPython too.

A medium counts its writes, and tears the one at which `writes_left` runs out.
"""

from faults.stand_in import LOADS, PLAN, Chance, Stand

NOTHING_LANDS, PART_LANDS, NOISE_LANDS = TEARS = (0, 1, 2)

_NEVER = 1 << 28
_MOST_LOST_MS = 5000


class Medium:
    def __init__(self, chance):
        self.chance = chance
        self.dead = False
        self.writes = 0
        self.writes_left = _NEVER
        self.tear = NOTHING_LANDS

    def cuts_now(self):
        self.writes += 1
        self.writes_left -= 1
        return self.writes_left < 0

    def cut(self):
        self.dead = True

    def mount(self):
        """The storage, as a box finds it when the power returns."""
        raise NotImplementedError


def _check_recovery(stand, before, saved):
    """`before` is where the run stood after the last step that had power throughout."""
    for _ in range(15):
        assert not stand.train.outputs & LOADS, "an output came on by itself"
        stand.step()
    assert not stand.box.problem, stand.box.problem
    if before is None:
        return
    t_ms, points, asked = before
    assert stand.journal().startswith(saved), "saved records were lost or rewritten"
    if not stand.box.busy():
        assert b'["seal"' in stand.journal(), "the run was dropped"
        return
    progress = stand.run.progress
    assert stand.stage == "interrupted" and "power_cut" in stand.alarms()
    assert len(progress.point_pct) >= points, "a finished point was lost"
    assert t_ms - _MOST_LOST_MS <= progress.t_ms <= t_ms + 4100, "sampling time was lost"
    if not progress.over:
        assert progress.index == len(progress.point_pct) and progress.left_ms() > 0
        if asked:
            stand.box.act("resume")
            assert stand.stage == "dial", "the dial was not asked for"


def run_with_cuts(medium, plan, cuts):
    """Each cut is (writes, steps, tear), counted from the boot before it: the sooner one cuts."""
    stand = Stand(medium.mount())
    cuts, made, interruptions = list(cuts), 0, 0
    before, saved = None, b""
    while True:
        medium.writes_left, steps_left, medium.tear = cuts.pop(0) if cuts else (_NEVER, _NEVER, 0)
        try:
            if made:
                stand.boot(medium.mount())
                _check_recovery(stand, before, saved)
                interruptions += stand.box.busy() and not medium.dead
            if not stand.box.plan:
                stand.load(plan)
            if not stand.box.archive.names():
                stand.go_to("zero")
            while stand.box.busy() and not medium.dead:
                stand.answer()
                if not medium.dead:
                    stand.step()
                if not medium.dead:
                    progress = stand.run.progress
                    before = (progress.t_ms, len(progress.point_pct), progress.dial is not None)
                    if stand.run.journal.saved_bytes != len(saved):
                        saved = stand.journal()
                    steps_left -= 1
                    if steps_left < 0:
                        medium.cut()
        except Exception:
            # With no power, whatever the firmware goes on to do never happened.
            if not medium.dead:
                raise
        if not medium.dead:
            return {
                "journal": stand.journal().hex(),
                "dial_ft3": stand.train.dial_ft3 - 500.0,
                "cuts": made,
                "interruptions": interruptions,
                "writes": medium.writes,
            }
        made += 1


def at_every_write(new_medium, tears):
    """One run for each write and way of tearing it. Every third is cut again as it recovers."""
    writes = run_with_cuts(new_medium(Chance(0)), PLAN, [])["writes"]
    for write in range(writes):
        for tear in tears:
            cuts = [(write, _NEVER, tear)]
            if write % 3 == 0:
                cuts += [(write // 3 % 4, _NEVER, PART_LANDS), (write // 12 % 4, _NEVER, tear)]
            yield dict(run_with_cuts(new_medium(Chance(write)), PLAN, cuts), name=repr(cuts))


def at_random(new_medium, seed, total):
    """Longer runs with up to a dozen cuts each, until there have been `total` cuts."""
    while total > 0:
        chance = Chance(seed)
        plan = dict(PLAN, point_s=8 + chance.below(30))
        cuts = [
            (chance.below(chance.pick((6, 40, 200))), chance.below(300), chance.pick(TEARS))
            for _ in range(min(total, 1 + chance.below(12)))
        ]
        outcome = run_with_cuts(new_medium(chance), plan, cuts)
        yield dict(outcome, name="seed %d" % seed)
        total -= outcome["cuts"]
        seed += 1
