"""The rules' shortcuts, each against the long way round."""

import random
import subprocess
import sys

import numpy as np
import pytest

from ledchips.sim.analysis.rules import timing
from ledchips.sim.analysis.rules.findings import Findings
from ledchips.sim.analysis.rules.keyed import KeyedRules
from ledchips.sim.light.lags import usual_span
from ledchips.support.arrays import distinct, usual_range

from .traffic import Wave, need_compiler, random_wave


def frames_and_noise(chip, seed):
    """Runs of frames, a few of them wrong or hasty, between bursts of anything."""
    rng = random.Random(seed)
    wave = Wave(chip, half=rng.choice([10, 40]))
    size = 2 * wave.sheet.bits
    for _ in range(4):
        for _ in range(rng.randrange(3, 12)):
            clocks = rng.choice([size] * 8 + [0, 3, 5, 6, size + 1])
            wave.word(rng.getrandbits(size), clocks).strobe(rng.choice([3, 500, 500]))
        noise = random_wave(chip, 2, rng.getrandbits(30), steps=3)
        wave.rows |= {wave.time + time: state for time, state in noise.rows.items()}
        wave.time, wave.state = wave.time + noise.time, noise.state
    return wave


@pytest.mark.parametrize("chip", ["dm631", "stp08dp05", "tlc5926", "sct2027"])
def test_the_report_is_that_of_judging_every_edge(chip, monkeypatch):
    need_compiler()
    passed, find_passed = [], KeyedRules._passed_ends

    def counting(*arguments):
        passed.extend(ends := find_passed(*arguments))
        return ends

    def add_all(findings, rule, severity, times, where, explain, kind):
        findings.add(rule, severity, times[where], explain, kind)

    for seed in range(6):
        wave = frames_and_noise(chip, seed)
        options = {"sample_rate": (1e9, 25e6)[seed % 2], "from_power_on": seed < 3}
        monkeypatch.setattr(KeyedRules, "_passed_ends", lambda rules, trace, *_: trace.ends[:0])
        monkeypatch.setattr(timing, "_RARE", 1 << 40)
        with monkeypatch.context() as patch:
            patch.setattr(Findings, "add_where", add_all)
            slow = wave.replay(2, **options)
        monkeypatch.setattr(KeyedRules, "_passed_ends", counting)
        monkeypatch.setattr(timing, "_RARE", 1)
        for chunk in (None, len(wave.rows) // 5):
            assert wave.replay(2, chunk=chunk, **options) == slow
    assert bool(passed) == bool(wave.sheet.modes)


def test_the_quick_statistics_are_those_of_numpy():
    rng = np.random.default_rng(0)
    for size in range(1, 100):
        values = rng.integers(1, 10 ** rng.integers(1, 14), size)
        assert usual_range(values) == tuple(np.percentile(values, [10, 90]))
        assert distinct(values[:5], values[5:]).tolist() == np.unique(values).tolist()
        assert usual_span(values) == usual_span(values, np.ones_like(values))


def test_a_plain_replay_leaves_slow_imports_alone(tmp_path):
    need_compiler()
    wave = Wave("sct2027", oe_n=0)
    for number in range(40):
        wave.frame(number % 7, 16)
    script = (
        "import sys, numpy; before = set(sys.modules); from ledchips.cli import main; "
        "assert main(sys.argv[1:]) == 0; print(*set(sys.modules) - before, file=sys.stderr)"
    )
    wave.replay()  # compiles the chip, which needs other imports
    command = [sys.executable, "-c", script, "replay", wave.vcd(tmp_path / "a.vcd"), "--chip=sct2027", "--json"]
    imported = set(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split())
    assert "ledchips.sim.analysis.session" in imported
    assert not imported & {"numpy.ma", "numpy.random", "ledchips.sim.light.panel"}
