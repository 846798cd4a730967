"""`isokin deploy`, through the real mpremote to a real MicroPython's prompt, on littlefs."""

import contextlib
import importlib.util
import os
import select
import socket
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from isokin.link import pico_install
from isokin_boards import bundle
from isokin_sim.rig.pico import find_micropython

# Enough of a Pico to be deployed to. Its reset only ends the prompt.
PROMPT = """
import sys, flash
class Machine:
    reset = lambda: None
sys.modules.update(machine=Machine)
if sys.argv[2] == "rp2":
    import rp2
flash.Flash(sys.argv[1]).mount()
"""


@pytest.fixture
def prompt(make_box, need, monkeypatch):
    """Gives the URL at which a Pico's flash image is at MicroPython's prompt."""
    need(importlib.util.find_spec("mpremote"), "mpremote")
    if sys.platform == "win32":
        pytest.skip("MicroPython's prompt needs a pseudo-terminal")
    import pty
    import tty

    monkeypatch.setattr(pico_install, "_GREETING_S", 0.2)
    box = make_box("pico")

    @contextlib.contextmanager
    def at_prompt(port="rp2"):
        box.board.cut_power()
        ours, theirs = pty.openpty()
        tty.setraw(theirs)
        command = [find_micropython(), "-i", "-c", PROMPT, str(box.board.image), port]
        folder = box.board.folder / "stand-ins"
        with (
            subprocess.Popen(command, stdin=theirs, stdout=theirs, cwd=folder) as micropython,
            socket.create_server(("127.0.0.1", 0)) as server,
        ):
            relay = threading.Thread(target=_relay, args=(server, ours, micropython))
            relay.start()
            try:
                yield f"socket://127.0.0.1:{server.getsockname()[1]}"
            finally:
                micropython.kill()
                relay.join()
                os.close(ours)
                os.close(theirs)
        box.board.boot()

    box.at_prompt = at_prompt
    return box


def _relay(server, terminal, micropython):
    hosts = []
    while micropython.poll() is None:
        for ready in select.select([server, terminal, *hosts], [], [], 0.05)[0]:
            with contextlib.suppress(OSError):
                if ready is server:
                    hosts = [server.accept()[0]]
                    hosts[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                elif ready == terminal:
                    data = os.read(terminal, 4096)
                    for host in hosts:
                        host.sendall(data)
                elif data := ready.recv(4096):
                    os.write(terminal, data)
                elif ready in hosts:
                    hosts.remove(ready)


def _break_the_firmware(box):
    box.board.cut_power()
    box.board.install({f"lib/{bundle.PARTS[0]}.mpy": b"old", "main.py": b"1 / 0"})


def test_deploy_replaces_the_firmware_and_leaves_the_journals(prompt, isokin):
    prompt.start_sampling()
    prompt.request("act", action="abort")
    (before,) = prompt.request("journals")["journals"]
    digest = prompt.request("digest", name=before["name"], size=before["size"])["sha256"]
    _break_the_firmware(prompt)
    with prompt.at_prompt() as url:
        outcome = isokin("deploy", "--board", "pico", "--box", url, "--json")
    assert outcome.status == 0, outcome.err
    assert prompt.request("journals")["journals"] == [before]
    assert prompt.request("digest", name=before["name"], size=before["size"])["sha256"] == digest
    assert prompt.request("hello")["box"] == "sim"


def test_a_full_pico_keeps_its_old_firmware(prompt, isokin):
    free = prompt.board.usage().flash_free_bytes
    prompt.board.cut_power()
    prompt.board.install({"data/full": bytes(free - 50_000)})
    with prompt.at_prompt() as url:
        outcome = isokin("deploy", "--board", "pico", "--box", url)
    assert outcome.status == 2 and "no room" in outcome.err
    assert prompt.request("hello")["board"] == "pico"


def test_another_kind_of_board_is_left_alone(prompt, isokin):
    with prompt.at_prompt("esp32") as url:
        outcome = isokin("deploy", "--board", "pico", "--box", url)
    assert outcome.status == 2 and "not a Pico" in outcome.err


def test_out_writes_bytecode_that_micropython_1_25_reads(needs_board, isokin, tmp_path):
    needs_board("pico")
    files = isokin("deploy", "--board", "pico", "--out", tmp_path, "--json").json["files"]
    assert {"main.py", "lib/simple_pid/pid.mpy", "lib/simple_pid/LICENSE"} <= set(files)
    assert not any(name.startswith("data") for name in files)
    # Version 6, no machine code, and integers of at most 31 bits.
    assert {path.read_bytes()[:4] for path in tmp_path.rglob("*.mpy")} == {b"M\x06\x00\x1f"}
    assert isokin("deploy", "--board", "pico", "--out", tmp_path).status == 0
    (tmp_path / "main.py").write_text("print('mine')", "utf-8")
    assert isokin("deploy", "--board", "pico", "--out", tmp_path).status == 2


def test_a_pi_gets_its_service_and_nothing_else(isokin, tmp_path):
    assert isokin("deploy", "--board", "pi").status == 2
    assert isokin("deploy", "--board", "pi", "--out", tmp_path).status == 0
    assert [path.name for path in tmp_path.iterdir()] == ["isokin.service"]


def test_a_port_that_is_not_there_is_unreachable(needs_board, isokin, tmp_path):
    needs_board("pico")
    assert isokin("deploy", "--board", "pico", "--box", tmp_path / "no-port").status == 4


@pytest.fixture
def running(make_box, monkeypatch):
    """A Pico whose firmware answers. In place of each copy, what its display then said is kept."""
    box = make_box("pico")
    rig = box.rig
    port = SimpleNamespace(now=rig.now, read=rig.read, write=rig.write)
    port.open = port.close = rig.reopen
    box.copies = []
    monkeypatch.setattr(pico_install, "SerialTransport", lambda url: port)
    monkeypatch.setattr(pico_install, "time", SimpleNamespace(sleep=rig.run_for, monotonic=rig.now))
    monkeypatch.setattr(
        pico_install, "_mpremote", lambda *_: box.copies.append(box.world.display[0])
    )
    return box


def _make_real(box):
    box.board.cut_power()
    unmark = b"import os\nif 'simulated' in os.listdir('data'): os.remove('data/simulated')\n"
    box.board.install({"main.py": unmark + bundle.build()["main.py"]})
    box.board.boot()


def test_a_running_box_is_first_put_in_maintenance(running, isokin):
    _make_real(running)
    assert isokin("deploy", "--board", "pico", "--box", "cable").status == 0
    assert {title.strip() for title in running.copies} == {"MAINTENANCE"}


def test_a_box_in_a_run_is_not_touched(running, isokin):
    _make_real(running)
    running.start_sampling()
    outcome = isokin("deploy", "--board", "pico", "--box", "cable")
    assert outcome.status == 2 and "under way" in outcome.err
    assert running.world.pump_on and not running.copies


def test_a_simulated_box_is_not_touched(running, isokin):
    assert isokin("deploy", "--board", "pico", "--box", "cable").status == 2
    assert not running.copies
