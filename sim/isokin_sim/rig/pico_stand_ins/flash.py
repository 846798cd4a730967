"""A stock Pico's littlefs, on a file. Erasing and programming take time, as they stop a Pico."""

import os

import vfs
import wire

_BLOCK = 4096
_BLOCKS = 352
# The W25Q16JV's typical times.
_ERASE_US = 45_000
_PAGE_US = 400
_BALLAST = "/ballast"


class Flash:
    def __init__(self, path):
        self.erases = 0
        self.stalls = True
        self._file = open(path, "r+b")  # noqa: SIM115

    def readblocks(self, block, into, offset=0):
        self._file.seek(block * _BLOCK + offset)
        self._file.readinto(into)

    def writeblocks(self, block, data, offset=0):
        self._file.seek(block * _BLOCK + offset)
        self._file.write(data)
        wire.us += self.stalls * _PAGE_US * len(data) // 256

    def ioctl(self, operation, block):
        if operation == 6:
            page = b"\xff" * 512
            self._file.seek(block * _BLOCK)
            for _ in range(_BLOCK // len(page)):
                self._file.write(page)
            self.erases += self.stalls
            wire.us += self.stalls * _ERASE_US
        return _BLOCKS if operation == 4 else _BLOCK if operation == 5 else 0

    def mount(self):
        vfs.umount("/")
        vfs.mount(vfs.VfsLfs2(self, progsize=256), "/")
        os.chdir("/")
        self.full = _BALLAST[1:] in os.listdir("/")

    def fill(self, full):
        """Take every free block, or give them back."""
        self.full = full
        self.stalls = False
        if full:
            os.mkdir(_BALLAST)
            for blocks in (32, 4, 1):
                try:
                    while True:
                        with open(f"{_BALLAST}/{len(os.listdir(_BALLAST))}", "wb") as ballast:
                            for _ in range(8 * blocks):
                                ballast.write(bytes(500))
                except OSError:
                    pass
        else:
            for name in os.listdir(_BALLAST):
                os.remove(f"{_BALLAST}/{name}")
            os.rmdir(_BALLAST)
        self.stalls = True
