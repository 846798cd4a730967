"""The Pi's entry point, its service and its serial port."""

import configparser
import os
import signal
import socket
import subprocess
import sys
import tempfile
from importlib import resources

import pytest

from isokin_hal import train as hal

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="a Pi runs Linux")


def test_off_a_pi_it_says_so_and_never_simulates(tmp_path):
    if os.path.exists("/proc/device-tree/model"):
        pytest.skip("this may be a Pi, with a pump on its pins")
    command = [sys.executable, "-m", "isokin_boards.pi", str(tmp_path)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert done.returncode == 2
    assert "cannot open the Raspberry Pi's pins" in done.stderr and "Traceback" not in done.stderr


@pytest.fixture
def service(make_box, monkeypatch):
    """Runs the real `main` on a bench, and sends it SIGTERM when `until` says so."""
    box = make_box("pi")
    handler = signal.getsignal(signal.SIGTERM)
    monkeypatch.delenv("NOTIFY_SOCKET", raising=False)

    def run(*words, until=lambda: True):
        box.board.cut_power()
        advance = box.world.advance

        def watched(dt_s):
            advance(dt_s)
            if until():
                signal.raise_signal(signal.SIGTERM)

        box.world.advance = watched
        return box.board.entry_point().main([str(box.board.folder), *words])

    box.run_main = run
    yield box
    signal.signal(signal.SIGTERM, handler)


def test_a_missing_chip_is_logged_with_its_address(service, capsys):
    service.board.bench.unplugged.add(0x49)
    assert service.run_main(until=lambda: service.world.now_s > 2) == 0
    assert capsys.readouterr().err == "isokin: no answer from the ADS1115 at I2C 0x49\n"


@pytest.mark.parametrize("own_partition", [False, True])
def test_no_run_starts_on_storage_that_a_power_cut_would_erase(service, own_partition):
    board = service.board
    board.cut_power()
    board.mounts = b"/dev/mmcblk0p2 / ext4 ro 0 0\noverlayroot / overlay rw 0 0\n"
    board.mounts += (
        f"/dev/mmcblk0p3 {board.folder.resolve()} ext4 rw 0 0\n".encode() * own_partition
    )
    board.boot()
    assert ("in RAM" in service.request("status")["problem"]) != own_partition


def test_stopping_the_service_turns_the_pump_off(service):
    service.load()
    world = service.world
    world.attended, world.operator.runs_wanted = True, 1
    assert service.run_main(until=lambda: world.pump_on and world.valve > 0) == 0
    assert not world.outputs & hal.PUMP
    assert service.board.bench.dac.output == 0


def test_systemd_hears_once_for_each_step(service, monkeypatch):
    heard = []
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
    ):
        systemd.bind(f"{folder}/notify")
        systemd.setblocking(False)
        monkeypatch.setenv("NOTIFY_SOCKET", f"{folder}/notify")

        def listen():
            try:
                heard.append((service.world.now_s, systemd.recv(100)))
            except BlockingIOError:
                assert not heard
            return len(heard) == 30

        service.run_main(until=listen)
    assert {message for _, message in heard} == {b"READY=1\nWATCHDOG=1"}
    assert heard[-1][0] - heard[-11][0] == pytest.approx(1.0, abs=0.01)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--listen", "7405"], "HOST:PORT"),
        (["--listen", "127.0.0.1:99999"], "HOST:PORT"),
        (["--listen", "127.0.0.1:0", "--key-file", "{folder}/absent"], "absent"),
        (["--listen", "127.0.0.1:0", "--key-file", "{folder}/simulated"], "is empty"),
    ],
)
def test_a_bad_link_option_gets_a_message(service, capsys, words, complaint):
    assert service.run_main(*[word.format(folder=service.board.folder) for word in words]) == 2
    assert complaint in capsys.readouterr().err


def test_the_unit_starts_the_entry_point_under_a_watchdog():
    unit = configparser.ConfigParser(interpolation=None)
    unit.read_string(resources.files("isokin_boards").joinpath("isokin.service").read_text("utf-8"))
    service = unit["Service"]
    assert "-m isokin_boards.pi /var/lib/isokin" in service["ExecStart"]
    assert (service["Type"], service["Restart"]) == ("notify", "always")
    assert hal.HEARTBEAT_TIMEOUT_S < int(service["WatchdogSec"]) <= 10


def test_a_tap_between_two_steps_is_a_press(make_box):
    box = make_box("pi")
    train, clock = box.board.loop.box.train, box.board.loop.box.clock
    box.world.buttons = hal.NEXT
    clock.sleep_ms(40)
    box.world.buttons = 0
    clock.sleep_ms(40)
    assert [train.buttons(), train.buttons()] == [hal.NEXT, 0]


def test_the_serial_port_never_waits_for_a_host_that_does_not_read(tmp_path):
    import pty

    from isokin_hal.serial_link import SerialLink

    host, device = pty.openpty()
    link = SerialLink(os.ttyname(device))
    (port,) = link.ports()
    for number in range(200):
        port.write(b"\n%d " % number + b"x" * 2000 + b"\n")
    os.set_blocking(host, False)
    os.write(host, b"still listening\n")
    heard = said = b""
    for _ in range(100_000):
        heard += port.read(100)
        try:
            said += os.read(host, 4096)
        except BlockingIOError:
            if heard and said.endswith(b"\n199 " + b"x" * 2000 + b"\n"):
                break
    assert heard == b"still listening\n" and b"\n199 x" in said
    os.close(host)
    os.close(device)
    assert port.read(100) == b""
    assert link.ports() == []
