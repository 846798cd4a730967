"""Copying the bundle to a Pico with mpremote, so that a pulled cable leaves whole files.

Each file goes to a draft, and none takes its place until the Pico has hashed them all. Nothing
here names /data, where the journals and settings are.
"""

import argparse
import contextlib
import hashlib
import importlib.util
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from isokin.errors import BoxRefused, BoxUnreachable, InputError
from isokin.link.client import Client
from isokin.link.connect import SerialTransport, box_key, box_url
from isokin_boards import bundle

_DRAFT = ".new"
_GREETING_S = 2.5
_RESTART_S = 3.0
_RETURN_S = 15.0
_COPY_S = 180.0
_SPARE_BLOCKS = 8
_REFUSAL = "isokin refuses: "

# These two run on the Pico, and print a refusal if they cannot go on.
_PREPARE = """
def prepare(names, blocks):
    import os, sys
    try:
        import rp2
    except ImportError:
        return "it is not a Pico"
    if sys.implementation.version[:2] < (1, 25):
        return "its MicroPython is older than 1.25. Put a newer one on it first"
    for name in names:
        try:
            os.remove(name)
        except OSError:
            pass
    if os.statvfs("/")[3] < blocks:
        return "it has no room. Restart it, and run `isokin sync --erase` first"
    for name in names:
        parts = name.split("/")
        for depth in range(2, len(parts)):
            try:
                os.mkdir("/".join(parts[:depth]))
            except OSError:
                pass
"""
_COMMIT = """
def commit(files):
    import binascii, hashlib, os
    for draft, name, expected in files:
        digest = hashlib.sha256()
        with open(draft, "rb") as file:
            for piece in pieces(file):
                digest.update(piece)
        if binascii.hexlify(digest.digest()).decode() != expected:
            return name + " arrived damaged, so the old firmware stays. Try another cable"
    if "main.py" in os.listdir("/"):
        os.remove("/main.py")  # It comes back last, so old and new parts never run together.
    for draft, name, expected in files:
        os.rename(draft, name)

def pieces(file):
    while piece := file.read(1024):
        yield piece
"""


def _ask_for_maintenance(url: str, key: bytes) -> bool:
    """False if no isokin firmware answers, as on a new Pico or one already in maintenance."""
    with contextlib.closing(SerialTransport(url)) as transport:
        try:
            transport.open()
        except (OSError, ValueError) as error:
            raise BoxUnreachable(
                f"{url} cannot be opened ({error}). Check the cable, and close any other program "
                "that uses the port."
            ) from None
        box = Client(transport, f"the box at {url}", key, _GREETING_S)
        try:
            board = box.connect().get("board")
        except BoxUnreachable:
            return False
        if board != "pico" or box.box.get("simulated"):
            raise BoxRefused(f"the box at {url} is not a real Pico. It has not been changed.")
        with contextlib.suppress(BoxUnreachable):  # It may restart before its reply has left.
            box.request("maintenance")
        return True


def _await_port(args: argparse.Namespace) -> str:
    """A Pico leaves the USB bus as it restarts, and may come back under another name."""
    time.sleep(_RESTART_S)
    deadline = time.monotonic() + _RETURN_S
    while time.monotonic() < deadline:
        with contextlib.suppress(BoxUnreachable, OSError):
            url = box_url(args)
            with contextlib.closing(SerialTransport(url)) as transport:
                transport.open()
            return url
        time.sleep(0.3)
    raise BoxUnreachable("the Pico did not come back after its restart. Run this again.")


def _mpremote(url: str, *steps: list[str]) -> None:
    command = [sys.executable, "-m", "mpremote", "connect", url, "resume"]
    command += [word for step in steps for word in ("+", *step)]
    try:
        done = subprocess.run(command, capture_output=True, timeout=_COPY_S, check=False)
    except subprocess.TimeoutExpired:
        raise BoxUnreachable(f"the Pico at {url} stopped answering. Run this again.") from None
    said = (done.stdout + done.stderr).decode("utf-8", "replace")
    if _REFUSAL in said:
        reason = said.partition(_REFUSAL)[2].splitlines()[0]
        raise BoxRefused(f"nothing was installed on {url}: {reason}.")
    if done.returncode:
        last = said.strip().splitlines()[-1:] or ["no reason given"]
        raise BoxUnreachable(
            f"mpremote could not copy to {url} ({last[0][:200]!r}). Check that the Pico has "
            "MicroPython, hold START and NEXT while you switch it on, and run this again."
        )


def _call(script: str, call: str) -> list[str]:
    return ["exec", f"{script}\nreason = {call}\nif reason: print({_REFUSAL!r} + reason)\n"]


def install(files: dict[str, bytes], args: argparse.Namespace) -> str:
    """Returns the Pico's port. Files take their places in their order, so give main.py last."""
    if importlib.util.find_spec("mpremote") is None:
        raise InputError("--board pico", "mpremote is missing. Install isokin's `pico` extra.")
    url = box_url(args)
    if _ask_for_maintenance(url, box_key(args, url)):
        print("Restarting the box for maintenance...", file=sys.stderr)
        url = _await_port(args)
    hashes = [
        (f"/{name}{_DRAFT}", f"/{name}", hashlib.sha256(content).hexdigest())
        for name, content in files.items()
    ]
    blocks = _SPARE_BLOCKS + sum(1 + len(content) // 4000 for content in files.values())
    _mpremote(url, _call(_PREPARE, f"prepare({[draft for draft, _, _ in hashes]}, {blocks})"))
    print(f"Copying {len(files)} files...", file=sys.stderr)
    with tempfile.TemporaryDirectory() as staging:
        bundle.write(files, Path(staging))
        copies = [["fs", "cp", str(Path(staging, name)), f":/{name}{_DRAFT}"] for name in files]
        _mpremote(url, *copies, _call(_COMMIT, f"commit({hashes})"))
    _mpremote(url, ["reset"])
    return url
