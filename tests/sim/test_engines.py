"""The two engines agree with each other and with the reference model."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from ledchips.datasheet import SHEETS
from ledchips.sim.analysis.setup import Setup
from ledchips.sim.engine import Watch
from ledchips.sim.traffic.changes import Samples
from ledchips.sim.traffic.layout import fall, rise
from tests import reference
from tests.helpers import FAMILY_HEADS, FOUR_CHIPS, assert_refused, ledchips
from tests.sim.traffic import CLOCK, CONTROL, DATA, STROBE, Wave, need_compiler, random_faults, random_wave

pytestmark = pytest.mark.engine


def test_changes_in_one_instant_have_a_fixed_order():
    samples = Samples(np.array([5, 6, 7]), np.array([0b01111, 0b01111, 0b10000], np.uint8))
    changes = samples.changes(0)
    assert changes.time.tolist() == [5] * 4 + [7] * 5
    assert changes.code[:4].tolist() == [rise(DATA), rise(CONTROL), rise(STROBE), rise(CLOCK)]
    assert changes.code[4:].tolist() == [fall(CLOCK), fall(DATA), fall(STROBE), fall(CONTROL), rise(4)]


@pytest.mark.parametrize("chip", FAMILY_HEADS)
@pytest.mark.parametrize("seed", range(3))
def test_both_engines_give_the_same_json(chip, seed):
    need_compiler()
    count = 1 + seed
    wave = random_wave(chip, count, seed, steps=14 if SHEETS[chip].depth == 12 else 60)
    options = {"faults": random_faults(chip, count, seed, wave.time), "wiring": SHEETS[chip].wirings[-(seed % 2)]}
    if seed == 1:
        options["channel_ma"] = 20
    report = wave.replay(count, engine="compiled", **options)
    assert report["frames"]
    assert report == wave.replay(count, engine="python", **options)


@pytest.mark.parametrize("chip", FOUR_CHIPS)
@pytest.mark.parametrize("seed", range(4))
def test_the_result_does_not_depend_on_the_chunks(chip, seed):
    wave = random_wave(chip, 2, seed, steps=8 if chip == "dm631" else 40)
    options = {"faults": random_faults(chip, 1, seed, wave.time), "channel_ma": 20, "from_power_on": bool(seed % 2)}
    count = None if seed == 3 else 2
    whole = wave.replay(count, sample_rate=None, **options)
    assert whole["findings"]
    for chunk in (1, 7, 100) if seed == 0 else (5, 100):
        assert wave.replay(count, chunk=chunk, sample_rate=None, **options) == whole


@pytest.mark.parametrize("chip", SHEETS)
@pytest.mark.parametrize("seed", range(4))
def test_frames_match_the_reference_model(chip, seed):
    count, sheet = 3, SHEETS[chip]
    wave = random_wave(chip, count, 100 + seed, steps=25)
    faults = [fault for fault in random_faults(chip, count, seed, wave.time) if not fault.start and not sheet.pwm]
    model = reference.Chain(chip, count)
    for kind in {fault.kind for fault in faults}:
        model.set(f"led_{kind}", sum({1 << f.chip * sheet.channels + f.channel for f in faults if f.kind == kind}))

    samples, expected, read = wave.samples(), [], ""
    for code in samples.changes(int(samples.state[0])).code.tolist():
        read += str(model.serial) if code == rise(CLOCK) else ""
        model.set(wave.names[code // 2], code % 2)
        if code == (fall(STROBE) if sheet.reads_back else rise(STROBE)):
            expected.append(([list(levels) for levels in model.levels], len(read), read if sheet.reads_back else None))
            read = ""
    if not sheet.reads_back:
        expected = [*expected[1:], ([list(levels) for levels in model.levels], len(read), None)]
    frames = wave.replay(count, faults=tuple(faults))["frames"]
    assert [(frame["levels"], frame["clocks"], frame["readback"]) for frame in frames] == expected


def test_a_long_chain_takes_its_frames_and_gives_them_back():
    need_compiler()
    count = 1024
    words = [int.from_bytes(np.random.default_rng(seed).bytes(2 * count), "big") for seed in range(2)]
    wave = Wave("sct2027").frame(words[0], 16 * count).frame(words[1], 16 * count)
    frames = wave.replay(None)["frames"]
    for frame, word in zip(frames, words, strict=True):
        assert sum(frame["levels"], []) == [word >> n & 1 for n in range(16 * count)]  # noqa: RUF017
    assert int(frames[1]["readback"], 2) == words[0]


def test_without_verilator_the_python_engine_runs_and_says_so(tmp_path):
    capture = Wave("sct2027").frame(0x8001, 16).vcd(tmp_path / "a.vcd")
    bare = os.environ | {"PATH": str(tmp_path)}
    done = ledchips("replay", capture, "--chip", "sct2027", env=bare)
    assert done.returncode == 0
    assert "1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1" in done.stdout
    (advice,) = done.stderr.splitlines()
    assert "apt install verilator" in advice
    assert_refused(ledchips("replay", capture, "--chip", "sct2027", "--engine", "compiled", env=bare), "verilator")


def test_the_cache_survives_a_killed_build_and_two_at_once(tmp_path):
    need_compiler()
    capture = Wave("sct2024").frame(0x8001, 16).vcd(tmp_path / "a.vcd")
    cache = tmp_path / "a cache"

    def start(count):
        command = [sys.executable, "-m", "ledchips", "replay", capture, "--chip", "sct2024", "--engine", "compiled"]
        environment = os.environ | {"LEDCHIPS_CACHE": str(cache), "TMPDIR": str(tmp_path)}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen([*command, "--count", str(count)], env=environment, start_new_session=True, **pipes)

    killed = start(1)
    assert "Compiling" in killed.stderr.readline()
    time.sleep(1)
    os.killpg(killed.pid, signal.SIGKILL)
    killed.communicate()
    assert not list(cache.glob("*.so"))

    for process in [start(1), start(2)]:
        assert "1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1" in process.communicate()[0]
    assert len(list(cache.glob("*.so"))) == 1
    assert start(3).communicate()[1] == ""


def test_a_dimmed_pwm_gives_its_signals_in_small_traces():
    """Each edge of the enable cuts every chip's light, and a long chain's signals would fill the memory."""
    need_compiler()
    count = 64
    wave = Wave("sct2508").frame(int.from_bytes(bytes(range(1, 256, 32)) * count, "big"), 64 * count)
    for edge in range(3000):
        wave.set(CONTROL, edge & 1, 500_000)
    samples = wave.samples()
    engine = Setup(wave.sheet).start(count, int(samples.state[0]), Watch.TOTALS)
    sizes = [len(trace.signals) for trace in engine.advance(samples.changes(engine.pins))]
    assert max(sizes) < 1 << 20 < sum(sizes)
