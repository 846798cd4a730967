"""Storage in a folder: littlefs on a Pico, the SD card on a Pi."""

import os

from isokin_hal.system import Storage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

_DRAFT = "draft.tmp"
# MicroPython has neither. There, littlefs commits a file atomically as it is closed or renamed.
_fsync = getattr(os, "fsync", None)
_replace = getattr(os, "replace", os.rename)


class FileStorage(Storage):
    def __init__(self, folder: str) -> None:
        self._folder = folder
        try:
            os.stat(folder)
        except OSError:
            os.mkdir(folder)

    def _path(self, name: str) -> str:
        return self._folder + "/" + name

    def names(self) -> "list[str]":
        return os.listdir(self._folder)

    def size(self, name: str) -> int:
        return int(os.stat(self._path(name))[6])

    def read(self, name: str, offset: int, length: int) -> bytes:
        # MicroPython allocates all that is asked for, however little there is.
        length = max(0, min(length, self.size(name) - offset))
        with open(self._path(name), "rb") as file:
            file.seek(offset)
            return file.read(length)

    def append(self, name: str, data: bytes) -> None:
        with open(self._path(name), "ab") as file:
            self._write(file, data)

    def replace(self, name: str, data: bytes) -> None:
        with open(self._path(_DRAFT), "wb") as file:
            self._write(file, data)
        _replace(self._path(_DRAFT), self._path(name))
        self._sync_folder()

    def remove(self, name: str) -> None:
        os.remove(self._path(name))
        self._sync_folder()

    def free_bytes(self) -> int:
        if not hasattr(os, "statvfs"):
            return int(__import__("shutil").disk_usage(self._folder).free)  # Windows
        usage = os.statvfs(self._folder)
        return int(usage[1] * usage[4])

    def _write(self, file: "BinaryIO", data: bytes) -> None:
        if file.write(data) != len(data):
            raise OSError(28)
        if _fsync:
            file.flush()
            _fsync(file.fileno())

    def _sync_folder(self) -> None:
        if _fsync and hasattr(os, "O_DIRECTORY"):
            handle = os.open(self._folder, os.O_RDONLY)
            try:
                _fsync(handle)
            finally:
                os.close(handle)
