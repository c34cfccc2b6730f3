"""What `run` says while it works."""

import threading

import pytest

from ledchips.cli import main
from ledchips.sim.firmware import progress
from ledchips.support.progress import Progress

from .bench import PINS

_WIRING = ["--chip=sct2027", "--count=1", "--json", *(f"--pin={name}={pin}" for name, pin in PINS.items())]


@pytest.fixture
def shown(monkeypatch):
    """The percentages in each label's status lines."""
    lines = {"Running": [], "Replaying": []}

    def update(line, status):
        lines[line._label].append(int(status.removesuffix("% done").rpartition(" ")[2]))

    monkeypatch.setattr(Progress, "update", update)
    return lines


def test_only_a_slow_build_is_announced(monkeypatch):
    said, spoken = [], threading.Event()
    monkeypatch.setattr(progress, "say", lambda message: (said.append(message), spoken.set()))
    monkeypatch.setattr(progress, "_NOTICEABLE", 60)
    with progress.announced_build("quick.c"):
        pass
    monkeypatch.setattr(progress, "_NOTICEABLE", 0)
    with progress.announced_build("slow.c"):
        spoken.wait(60)
    assert [message.partition(";")[0] for message in said] == ["Building slow.c"]


def test_replay_shows_the_share_of_the_firmwares_time(build, shown):
    firmware = build("DDRB = 0x2c; SPCR = 0x50; for (;;) { spi(1); spi(2); PINB = 4; PINB = 4; _delay_ms(1); }")
    assert main(["run", str(firmware), *_WIRING, "--time=1.3s"]) == 0
    assert max(shown["Replaying"][:3]) < 50 and shown["Replaying"][-1] == 100


def test_firmware_that_leaves_the_pins_alone_shows_progress_too(build, shown, monkeypatch):
    monkeypatch.setattr(progress, "_NOTICEABLE", 0)
    firmware = build("DDRB = 0x2c; PINB = 4; PINB = 4; sei(); for (;;);")
    assert main(["run", str(firmware), *_WIRING, "--time=1.3s"]) == 0
    assert {10, 50, 100} <= set(shown["Running"])
