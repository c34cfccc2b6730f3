"""An engine that takes shortcuts gives what one gives that plays every edge to every chip."""

import random
from dataclasses import replace

import numpy as np
import pytest

from ledchips.datasheet import SHEETS, Family
from ledchips.sim.analysis.setup import Setup
from ledchips.sim.engine import Engine, Plan, Watch
from ledchips.sim.engine.on_time import OnTime
from ledchips.sim.light.meter import Meter, Spans
from ledchips.sim.traffic.changes import PinChanges, Samples
from ledchips.sim.traffic.layout import KEY, LOADED, MODE, WAIT, fall, fault_pin, rise
from tests.helpers import FAMILY_HEADS
from tests.sim.traffic import CLOCK, CONTROL, ENTER, RESUME, STROBE, Wave, need_compiler, random_faults, random_wave

pytestmark = pytest.mark.engine


def play(name, plan, changes, cuts=()):
    """All that an engine gives. At each of `cuts` its state is read, which ends any shortcut that is under way."""
    engine = Engine(plan, name)
    on_time, spans, traces, states = OnTime(engine), Spans(engine.words()), [], []
    for start, stop in zip((0, *cuts), (*cuts, len(changes)), strict=True):
        traces += engine.advance(changes[start:stop])
        states.append(((engine.words() & ~plan.layout.led_mask).tolist(), engine.levels().tolist()))
    signals = np.concatenate([trace.signals for trace in traces])
    on_time.feed(signals)
    meter = Meter(engine.time * np.arange(24) // 23, (1, plan.count, plan.sheet.channels))
    meter.add(spans.between(0, engine.time, signals), np.array([0]), np.ones((1, 1), bool))
    in_order = signals[np.argsort(signals["chip"], kind="stable")].tolist()
    return {
        "probes": np.concatenate([trace.probes[1:][trace.code != WAIT] for trace in traces]).tolist(),
        "levels": np.concatenate([trace.levels for trace in traces]).tolist(),
        "states": states,
        "words": engine.words().tolist(),
        "on_time": on_time.until(engine.time).tolist(),
        "light": meter.lit.tolist(),  # between times that the engine was not told
        "signals": [(chip, time, word & plan.signal_mask) for time, chip, word, _ in in_order],
    }


def restless_wave(chip, count, seed, steps):
    """Runs of clocks of every length, with the strobe low or high, between keys, detections, strobes and noise."""
    rng = random.Random(seed)
    wave = Wave(chip, half=rng.choice([15, 40, 250]))
    size = count * wave.sheet.bits
    period = (wave.sheet.pwm.period if wave.sheet.pwm else 1) * Setup(wave.sheet).tick // 1000

    def clocks(most):
        return wave.word(rng.getrandbits(most), rng.randrange(most))

    def clocks_in_a_key():
        wave.set(STROBE, 0).set(CLOCK, 1).strobe().strobe().strobe().set(STROBE, 1).set(CLOCK, 0)
        clocks(2 * size).set(STROBE, 0)

    moves = [
        lambda: wave.frame(rng.getrandbits(size), size),
        lambda: wave.frame(rng.getrandbits(size), size),
        lambda: clocks(2 * size),
        lambda: clocks(12),
        lambda: clocks(12).set(CLOCK, 1),
        lambda: clocks(12).set(CONTROL, rng.getrandbits(1)),
        lambda: (wave.set(STROBE, 1), clocks(rng.choice([12, size])).set(CLOCK, rng.getrandbits(1)).set(STROBE, 0)),
        lambda: wave.wait(rng.randrange(1 + rng.choice([period // 100, period, 4 * period]))),
        lambda: [wave.set(rng.randrange(4), rng.getrandbits(1), rng.choice([0, 3, 300])) for _ in range(9)],
        lambda: wave.set(CLOCK, 0).set(STROBE, 0),
        wave.strobe,
    ]
    if chip == "dm631":
        moves += [lambda: wave.set(CLOCK, 0).set(STROBE, 0).dm_key(*rng.choice([(3, 2), (4, 3), (3, 9), (4, 9)]))]
        moves += [clocks_in_a_key]
    if wave.sheet.family in (Family.STP08DP05, Family.TLC5926):
        moves += [lambda: wave.st_key(ENTER).set(CONTROL, 0).word(rng.getrandbits(20), rng.randrange(20))]
        moves += [lambda: wave.st_key(ENTER), lambda: wave.st_key(RESUME), lambda: wave.detect(rng.randrange(12))] * 2
    for _ in range(steps):
        rng.choice(moves)()
    return wave


def with_a_clock_on_the_fourth_pin(samples, rng, half):
    """The enable, or a DM631's PWM clock, also runs by itself for some stretches."""
    end = int(samples.time[-1])
    starts = [rng.randrange(end) for _ in range(4)]
    flips = np.concatenate([np.arange(at, min(at + rng.randrange(end // 3), end), half)[:40_000] for at in starts])
    time = np.union1d(samples.time, flips)
    state = samples.state[np.searchsorted(samples.time, time, side="right") - 1]
    flipped = np.searchsorted(np.unique(flips), time, side="right") & 1
    return Samples(time, state ^ (flipped << CONTROL).astype(np.uint8))


def fleeting(faults, rng, end):
    """Each fault also comes and goes many times, often within a few clocks."""
    pulses = [(fault_pin(fault), rng.randrange(end)) for fault in faults for _ in range(15)]
    comings = [(time, rise(pin)) for pin, time in pulses]
    goings = [(min(time + rng.randrange(1, 10 ** rng.randrange(5, 9)), end), fall(pin)) for pin, time in pulses]
    return PinChanges.of(sorted(comings + goings))


def restless_traffic(chip, seed):
    """A plan that watches every chip's waveform, some changes, and some places to cut them."""
    rng, sheet = random.Random(seed), SHEETS[chip]
    count = rng.choice([1, 2, 3, 5])
    wave = restless_wave(chip, count, seed, 40 if sheet.depth == 12 else 150)
    samples = wave.samples()
    if seed % 2:
        half = 7_001 if chip == "dm631" else rng.choice([3, 11, 50]) * wave.half * 1000 + 1
        samples = with_a_clock_on_the_fourth_pin(samples, rng, half)
    setup = Setup(sheet, faults=random_faults(chip, count, seed, wave.time) if seed % 3 else ())
    waits = PinChanges.of(sorted((rng.randrange(int(samples.time[-1])), WAIT) for _ in range(10)))
    initial = rng.getrandbits(4)
    changes = samples.changes(initial).merged(setup.fault_changes()).merged(waits)
    if seed % 3 == 2:
        changes = changes.merged(fleeting(setup.faults, rng, int(samples.time[-1])))
    changes = PinChanges.join([changes, PinChanges.of([(samples.time[-1], WAIT)])])
    plan = Plan(
        *(sheet, count, initial, rng.choice(sheet.wirings), setup.tick),
        *(frozenset(range(count) if sheet.pwm else ()), Watch.WAVEFORM),
    )
    return setup, plan, changes, sorted(rng.sample(range(len(changes)), 12))


def check_shortcuts(chip, seed):
    """Returns the probes that the traffic gave."""
    setup, plan, changes, cuts = restless_traffic(chip, seed)
    exact = play("compiled", replace(plan, shortcuts=False), changes, cuts)
    assert play("compiled", plan, changes, cuts) == exact

    totals = play("compiled", replace(plan, watch=Watch.TOTALS), changes, cuts)
    assert totals | {"signals": None} == exact | {"signals": None}

    # As in a plain replay, a PWM runs only where it decides whether an open LED is found.
    opened = frozenset(fault.chip for fault in setup.faults if fault.kind == "open") & plan.oscillating
    unwatched = replace(plan, watch=Watch.NOTHING, oscillating=opened)
    dark = {"words": None, "on_time": None, "light": None}
    blind = play("compiled", unwatched, changes, cuts)
    assert blind | dark == play("compiled", replace(unwatched, shortcuts=False), changes, cuts) | dark
    assert (blind["probes"], blind["levels"]) == (exact["probes"], exact["levels"])

    backend = Engine(unwatched, "compiled").backend
    pins, lockstep = np.empty(len(changes), np.uint8), np.empty(len(changes), np.uint16)
    for first in range(0, len(changes), 12):
        for rows in (slice(first, first + 1), slice(first + 1, first + 3), slice(first + 3, first + 12)):
            arrays = (array[rows].ctypes.data for array in (changes.time, changes.code, pins, lockstep))
            backend.library.ledchips_steps(backend.handle, len(pins[rows]), *arrays)
    assert lockstep[changes.code != WAIT].tolist() == exact["probes"]
    return np.bitwise_or.reduce(exact["probes"])


@pytest.mark.parametrize("chip", FAMILY_HEADS)
def test_shortcuts_are_exact_on_random_traffic(chip):
    need_compiler()
    seen = np.bitwise_or.reduce([check_shortcuts(chip, seed) for seed in range(12)])
    sheet = SHEETS[chip]
    assert bool(seen & MODE) == bool(seen & KEY) == (len(sheet.modes) > 1)
    assert bool(seen & LOADED) == ("open" in sheet.faults)


@pytest.mark.parametrize("chip", FAMILY_HEADS)
def test_a_pin_that_starts_high_has_made_no_edge(chip):
    """Amaranth's simulator is the judge, since the compiled engine powers on in the same way with any shortcuts."""
    need_compiler()
    sheet = SHEETS[chip]
    later = Wave(chip).word(0b1011, 4).strobe().word(0x5A3, 12).strobe().samples()
    later = Samples(later.time + 1, later.state)
    for initial in range(16):
        plan = Plan(
            sheet, 1, initial, tick=10**6, oscillating=frozenset({0} if sheet.pwm else ()), watch=Watch.WAVEFORM
        )
        changes = later.changes(initial)
        assert play("compiled", plan, changes, [1]) == play("python", plan, changes, [1]), f"{initial:04b}"


@pytest.mark.parametrize("chip", ["stp08dp05", "tlc5926"])
def test_clocks_that_only_load_the_status_may_be_left_out(chip):
    """A driver that never leaves the mode of detection sends all its frames so."""
    need_compiler()
    samples = Wave(chip).st_key(ENTER).set(CONTROL, 0).bits([0, 1] * 30).samples()
    plan, changes = Plan(SHEETS[chip], 3, int(samples.state[0])), samples.changes(int(samples.state[0]))
    cuts = [len(changes) - 21, len(changes) - 8]
    exact = play("compiled", replace(plan, shortcuts=False), changes, cuts)
    assert play("compiled", plan, changes, cuts) == exact
    assert all(word & LOADED for word in exact["words"])


def test_skipping_is_exact_at_every_phase_near_the_boundary():
    need_compiler()
    for clocks in range(4096 - 12, 4096 + 12):
        wave = Wave("dm631", half=1).wait(777).dm_key(4, 3)
        released = wave.time - 1
        wave.word(0x800_123_FFF, 192)
        wave.time = released + 50 * clocks
        samples = wave.strobe().wait(50 * (3 * 4096 + 300 + clocks % 7)).strobe().samples()
        plan = Plan(wave.sheet, 1, 0, tick=50_000, oscillating=frozenset({0}), watch=Watch.WAVEFORM)
        changes = samples.changes(0)
        assert play("compiled", plan, changes) == play("compiled", replace(plan, shortcuts=False), changes)


@pytest.mark.parametrize(
    ("name", "phases"), [("compiled", [*range(8), 2000, *range(4096 - 8, 4096 + 12)]), ("python", [5])]
)
def test_skipping_is_exact_wherever_blank_has_moved_the_boundary(name, phases):
    """A strobe so many clocks after BLANK falls darkens the outputs, until a boundary that the skip must not miss."""
    need_compiler()
    for clocks in phases:
        wave = Wave("tlc5947", half=1, blank=0).frame(0x800_123_FFF << 252 | 1, 288).wait(250 * 1500)
        wave.set(CONTROL, 1, 777).set(CONTROL, 0, 250 * clocks + 1)
        samples = wave.strobe(40).wait(250 * (4 * 4096 + 300 + clocks % 7)).strobe().samples()
        plan = Plan(wave.sheet, 1, 0, tick=250_000, oscillating=frozenset({0}), watch=Watch.WAVEFORM)
        changes = samples.changes(0)
        assert play(name, plan, changes) == play("compiled", replace(plan, shortcuts=False), changes)


@pytest.mark.parametrize(
    ("name", "chip", "seed"),
    [("compiled", chip, seed) for chip in ("dm631", "sct2508", "tlc5947") for seed in range(6)]
    + [("python", "sct2508", 0), ("python", "dm631", 0)],
)
def test_skipping_idle_periods_is_exact(name, chip, seed):
    need_compiler()
    sheet, count = SHEETS[chip], 2 if name == "compiled" else 1
    setup = Setup(sheet)
    period = sheet.pwm.period * setup.tick // 1000
    if name == "python":
        wave = Wave(chip, oei=1).frame(0x123456789ABCDEF**3, sheet.bits).wait(period * 33 // 10).strobe()
    else:
        wave = random_wave(chip, count, seed, steps=60, longest_wait=12 * period)
    samples = wave.samples()
    faults = replace(setup, faults=random_faults(chip, count, seed, wave.time)).fault_changes()
    changes = PinChanges.join([samples.changes(int(samples.state[0])), PinChanges.of([(samples.time[-1], WAIT)])])
    changes = changes.merged(faults)
    plan = Plan(sheet, count, int(samples.state[0]), tick=setup.tick, oscillating=frozenset(range(count)))

    exact = play("compiled", replace(plan, watch=Watch.WAVEFORM, shortcuts=False), changes)
    assert len(exact["signals"]) > 10
    for watch, comparable in (
        (Watch.NOTHING, ("probes", "levels", "words")),
        (Watch.TOTALS, ("probes", "levels", "words", "on_time", "light")),
        (Watch.WAVEFORM, tuple(exact)),
    ):
        skipping = play(name, replace(plan, watch=watch), changes)
        assert {key: skipping[key] for key in comparable} == {key: exact[key] for key in comparable}


def test_a_day_of_idling_is_skipped():
    from ledchips import Fault

    need_compiler()
    wave = Wave("dm631").frame(2048, 192).wait(86_400 * 10**9).frame(0, 192)
    report = wave.replay(faults=(Fault(0, 0, "open"),), channel_ma=20)
    assert report["mean_ma"] == [[10] + [0] * 15]
