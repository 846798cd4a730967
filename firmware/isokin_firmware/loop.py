"""The main loop: ten control steps a second, with the link served in the time left over."""

from isokin_firmware.link_server import LinkServer
from isokin_firmware.panel import Panel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from isokin_firmware.box import Box

STEP_MS = 100

_LINK_POLL_MS = 2


class Loop:
    def __init__(self, box: "Box", feed: "Callable[[], None]") -> None:
        self.box = box
        self.panel = Panel(box)
        self.server = LinkServer(box, self.panel)
        self._feed = feed
        self._due_ms = box.clock.ms()

    def step(self) -> None:
        box = self.box
        box.sense()
        self.panel.read_buttons()
        box.drive()
        self.panel.refresh()

    def once(self) -> None:
        box, clock = self.box, self.box.clock
        self.step()
        box.save()
        self._feed()
        # A late step is not made up for: the next one measures the time that really passed.
        self._due_ms = max(self._due_ms + STEP_MS, clock.ms() + STEP_MS // 4)
        # In a run the link gets one request a step, so no host can crowd out the control.
        if self.server.serve() and not box.busy():
            while not box.busy() and clock.ms() < self._due_ms - _LINK_POLL_MS:
                if not self.server.serve():
                    clock.sleep_ms(_LINK_POLL_MS)
        box.save()
        clock.sleep_ms(max(0, self._due_ms - clock.ms()))

    def run(self) -> None:
        """Returns when the box wants a restart. However it ends, the outputs go off."""
        try:
            while not self.box.restart_wanted:
                self.once()
        finally:
            self.box.train.drive(0.0, 0)
