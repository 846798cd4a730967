"""Power cuts on real littlefs. MicroPython runs this, and it prints a line of JSON for each run."""

import json
import sys

from faults import cut_runs
from isokin_hal.files import FileStorage

_BLOCK = 4096
_BLOCKS = 24
_EIO = -5


class Flash(cut_runs.Medium):
    """A block device in RAM, with a Pico's sizes."""

    def __init__(self, chance):
        super().__init__(chance)
        self._bytes = bytearray(b"\xff" * (_BLOCK * _BLOCKS))
        self._vfs = __import__("vfs")
        self._vfs.VfsLfs2.mkfs(self, progsize=256)
        FileStorage(self._mounted())
        self.writes = 0

    def _mounted(self):
        try:
            self._vfs.umount("/flash")
        except OSError:
            pass
        # A Pico would format a flash that does not mount. Here that fails the test.
        self._vfs.mount(self._vfs.VfsLfs2(self, progsize=256), "/flash")
        return "/flash/data"

    def mount(self):
        self.dead = False
        return FileStorage(self._mounted())

    def readblocks(self, block, into, offset=0):
        start = block * _BLOCK + offset
        into[:] = memoryview(self._bytes)[start : start + len(into)]

    def writeblocks(self, block, data, offset=0):
        if self.dead:
            return _EIO
        if self.cuts_now():
            self.cut()
            data = bytes(data)[: self.chance.below(len(data)) if self.tear else 0]
            if self.tear == cut_runs.NOISE_LANDS:
                data = data[:-16] + self.chance.noise(min(16, len(data)))
        start = block * _BLOCK + offset
        self._bytes[start : start + len(data)] = data
        return _EIO if self.dead else 0

    def ioctl(self, operation, block):
        if operation == 6:
            return self.writeblocks(block, b"\xff" * _BLOCK)
        return {4: _BLOCKS, 5: _BLOCK}.get(operation, 0)


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[2:]]
    if sys.argv[1] == "random":
        outcomes = cut_runs.at_random(Flash, *numbers)
    else:
        outcomes = cut_runs.at_every_write(Flash, numbers)
    for outcome in outcomes:
        print(json.dumps(outcome))
