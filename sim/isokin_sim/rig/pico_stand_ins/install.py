"""Copies a folder of the host's into a flash image, which is formatted if it is new."""

import os
import sys

import vfs
from flash import Flash


def install(image, folder):
    flash = Flash(image)
    try:
        target = vfs.VfsLfs2(flash, progsize=256)
    except OSError:
        vfs.VfsLfs2.mkfs(flash, progsize=256)
        target = vfs.VfsLfs2(flash, progsize=256)

    def copy(path):
        for name in sorted(os.listdir(folder + path)):
            name = path + "/" + name
            if os.stat(folder + name)[0] & 0x4000:
                if name.split("/")[-1] not in [entry[0] for entry in target.ilistdir(path or "/")]:
                    target.mkdir(name)
                copy(name)
            else:
                with open(folder + name, "rb") as source, target.open(name, "wb") as file:
                    file.write(source.read())

    copy("")


install(*sys.argv[1:])
