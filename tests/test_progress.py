"""What a replay shows of its progress, and how that looks on a terminal."""

import os
import sys
from contextlib import contextmanager

import pytest

from ledchips.cli import main
from ledchips.sim.engine import Engine
from ledchips.support import progress
from ledchips.support.progress import Progress, Stage, say, showing_stages
from tests.sim.traffic import Wave, need_compiler

ERASE = "\r\x1b[K"


@pytest.fixture
def terminal(monkeypatch):
    """Makes standard error a terminal of 40 columns, and gives a function that reads it until some text has come."""
    termios = pytest.importorskip("termios")
    monkeypatch.setattr(progress, "_ON_A_TERMINAL", (0, 0.001))

    @contextmanager
    def opened():
        screen, device = os.openpty()
        termios.tcsetwinsize(device, (24, 40))

        def read_until(wanted):
            text = ""
            while wanted not in text:
                text += os.read(screen, 1).decode()
            return text

        with open(screen, "rb"), open(device, "w") as file, monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", file)
            yield read_until

    return opened


@pytest.fixture
def shares(monkeypatch):
    """The shares that each stage reports, and under its label, each that is entered."""
    seen, enter = {}, Stage.__enter__
    monkeypatch.setattr(Stage, "__enter__", lambda stage: (seen.setdefault(stage._label, []), enter(stage))[1])
    monkeypatch.setattr(Stage, "advance", lambda stage, share, status="": seen[stage._label].append(share))
    return seen


def test_the_time_left_follows_the_pace_so_far():
    stage = Stage("Working")
    assert [stage.text(now) for now in (100, 107)] == ["Working: 1 s so far", "Working: 7 s so far"]
    stage.advance(0.25, "3 frames")
    assert stage.text(110) == "Working: 3 frames, 25% done, 10 s so far"
    stage.advance(0.5)
    assert stage.text(120) == "Working: 50% done, about 20 s left"
    assert stage.text(410) == "Working: 50% done, about 10 min left"


def test_a_stage_without_news_stays_in_view_and_the_inner_one_comes_first(terminal):
    with terminal() as read_until, showing_stages(), Stage("Outer"):
        for _ in range(3):
            read_until("\rOuter: ")
        with Stage("Inner"):
            read_until("\rInner: ")
        read_until("\rOuter: ")


def test_the_line_fits_the_terminal_and_makes_way_for_messages(terminal):
    with terminal() as read_until:
        with Progress("Long") as line:
            line.update("x" * 80)
            say("Mind this.")
        with Progress("Short") as line:
            line.update("y")
        say("End.")
        assert read_until("End.") == f"\rLong: {'x' * 33}\x1b[K{ERASE}Mind this.\r\n\rShort: y\x1b[K{ERASE}End."


def test_a_library_prints_no_stages(terminal):
    with terminal() as read_until:
        with Stage("Quiet") as stage:
            assert list(stage.through("ab")) == ["a", "b"]
        say("End.")
        assert read_until("End.") == "End."


@pytest.mark.parametrize(("before", "after"), [(10**9, 0), (0, 10**9)])
def test_idle_time_is_no_work(shares, monkeypatch, before, after):
    monkeypatch.setattr(Engine, "reach", lambda _, changes, end: int(changes.time[9]) if len(changes) > 10 else end)
    Wave("sct2027").wait(before).frame(0, 64).wait(after).replay(4, engine="python")
    assert shares["Replaying"] == pytest.approx([n / 13 for n in range(14)], abs=0.03)


def test_the_waveform_of_a_pwm_is_work_while_the_pins_are_still(shares, tmp_path):
    need_compiler()
    capture = Wave("dm631").frame(1, 192).wait(10**9).vcd(tmp_path / "idle.vcd")
    assert main(["replay", str(capture), "--chip=dm631", "--count=1", f"--vcd={tmp_path / 'out.vcd'}"]) == 0
    assert shares["Replaying"] == pytest.approx([0, 0.2, 0.4, 0.6, 0.8, 1, 1], abs=0.05)


def test_pictures_and_pages_have_stages(shares, tmp_path):
    wave = Wave("sct2027", oe_n=0)
    for word in (1, 2, 4, 8):
        wave.frame(word, 16).wait(200_000_000)
    options = ["--engine=python", f"--picture={tmp_path / 'a.gif'}", f"--html={tmp_path / 'a.html'}"]
    assert main(["replay", str(wave.vcd(tmp_path / "a.vcd")), "--chip=sct2027", *options]) == 0
    assert list(shares) == [
        *("Preparing the chips", "Finding the chain's length", "Replaying", "Finishing", "Gathering the light"),
        *("Writing the picture", "Drawing the film", "Writing the film", "Writing the page"),
    ]
    assert shares["Finding the chain's length"][-1] == 1
    assert min(shares["Drawing the film"][-1], shares["Writing the film"][-1]) > 0.5
