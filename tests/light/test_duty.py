"""Each LED's duty, against answers that are worked out here without the gateware."""

import random
from dataclasses import replace

import numpy as np
import pytest
from vcd.reader import TokenKind, tokenize

from ledchips import Bench
from ledchips.datasheet import find_sheet
from ledchips.sim.analysis.replay import Replay
from ledchips.sim.analysis.setup import Setup
from ledchips.sim.capture import levels, open_recording
from tests.helpers import shared
from tests.sim.traffic import need_compiler

from .wires import Wires, panel_file, replayed

# Chains 0 and 1 share everything but their data. Chain 2 has a strobe of its own, and inverters on its data and enable.
THREE_CHAINS = """
pins = { clk = "CLK", la = "LA", oe_n = "OE" }
chains = [
    { count = 1, pins = { sdi = "D0" } },
    { count = 2, pins = { sdi = "D1" } },
    { count = 1, pins = { sdi = "D0", la = "LA2", oe_n = "EN2" }, inverted = ["sdi", "oe_n"] },
]
[rows]
"""
ROWS = {
    'address = ["A", "B"]': lambda now: [now["A"] + 2 * now["B"] == row for row in range(4)],
    'lines = ["A", "B"]\nactive = "low"': lambda now: [not now["A"], not now["B"]],
}


def anything(seed):
    rng = random.Random(seed)
    wires = Wires("CLK", "D0", "D1", "LA", "LA2", "EN2", "A", "B", OE=1)
    for _ in range(60):
        if rng.random() < 0.3:
            wires.shift(rng.randrange(40), D0=rng.getrandbits(40), D1=rng.getrandbits(40))
        else:
            name = rng.choice(["LA", "LA2", "OE", "EN2", "A", "B"])
            wires.set(rng.randrange(20_000), **{name: 1 - wires.levels[name]})
    return wires


def lit_times(wires, powered, start, end):
    """Nanoseconds as [row, chip, channel], from three shift registers with latches that are open while strobed."""
    now, last = dict(wires.initial), 0
    shifted, latched, widths = [0] * 3, [0] * 3, (16, 32, 16)
    lit = np.zeros((len(powered(now)), 64))
    for time, name, level in [*wires.changes, (wires.time, None, None)]:
        enabled = not now["OE"], not now["OE"], now["EN2"]
        chains = zip(latched, widths, enabled, strict=True)
        on = [word >> bit & active for word, width, active in chains for bit in range(width)]
        lit += np.outer(powered(now), on) * max(min(time, end) - max(last, start), 0)
        now[name], last = level, time
        if (name, level) == ("CLK", 1):
            bits = now["D0"], now["D1"], 1 - now["D0"]
            shifted = [word << 1 | bit for word, bit in zip(shifted, bits, strict=True)]
        strobes = now["LA"], now["LA"], now["LA2"]
        latched = [new if is_open else old for new, old, is_open in zip(shifted, latched, strobes, strict=True)]
    return lit.reshape(-1, 4, 16)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rows", ROWS)
def test_three_chains_and_their_rows_in_any_window(rows, seed, tmp_path, capsys, monkeypatch):
    wires, panel = anything(seed), panel_file(tmp_path, THREE_CHAINS + rows)
    start, end = wires.time // 7, wires.time // 7 * 6
    wanted = lit_times(wires, ROWS[rows], start, end) / (end - start)
    assert wanted.any(axis=(0, 2)).sum() >= 3

    options = wires.vcd(tmp_path / "c.vcd"), "--panel", panel, "--window", f"{start}ns:{end}ns", "--rext", "1k"
    report = replayed(capsys, *options)
    assert (report["count"], report["light"]["from_ns"], report["light"]["to_ns"]) == (4, start, end)
    assert np.array(report["light"]["duty"]) == pytest.approx(wanted, abs=1e-9)

    # A pin sinks its current while any row has power, however many do.
    anywhere = lit_times(wires, lambda now: [any(ROWS[rows](now))], start, end)[0] / (end - start)
    mean = np.array(report["mean_ma"])
    assert mean / mean.max() == pytest.approx(anywhere / anywhere.max(), abs=1e-5)

    bench = wires.drive(Bench(panel=panel, pin_delay=0))
    assert np.array(bench.light(start / 1e9, end / 1e9).duty) == pytest.approx(wanted, abs=1e-9)
    assert bench.report()["frames"] == report["frames"]

    monkeypatch.setattr(levels, "CHUNK", 37)
    assert replayed(capsys, *options) == report


def test_the_python_engine_agrees(tmp_path, capsys):
    need_compiler()
    options = anything(1).vcd(tmp_path / "c.vcd"), "--panel", panel_file(tmp_path, THREE_CHAINS + next(iter(ROWS)))
    assert replayed(capsys, *options, "--engine", "python") == replayed(capsys, *options, "--engine", "compiled")


def changes_in(path):
    """For each variable of a VCD file, by its scope and name: (time, value) of every change."""
    names, changes, scope, time = {}, {}, [], 0
    with path.open("rb") as file:
        for token in tokenize(file):
            if token.kind == TokenKind.SCOPE:
                scope.append(token.scope.ident)
            elif token.kind == TokenKind.UPSCOPE:
                scope.pop()
            elif token.kind == TokenKind.VAR:
                names[token.var.id_code] = ".".join([*scope, token.var.reference])
            elif token.kind == TokenKind.CHANGE_TIME:
                time = token.time_change
            elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR):
                changes.setdefault(names[token.data.id_code], []).append((time, int(token.data.value)))
    return changes


def test_a_pwm_is_cut_by_rows_and_by_the_window_where_its_periods_are_skipped(tmp_path, capsys):
    """The waveform has every edge at its true time, whereas light alone lets the engine stretch equal periods."""
    need_compiler()
    wires = Wires("DCK", "DAI", "LAT", "A", "B")
    wires.shift(192, "DCK", DAI=sum(250 * n << 12 * n for n in range(16))).pulse("LAT")
    for step, dwell in enumerate([1_730_000, 90_000, 2_410_000, 1_333_000, 3_000_000]):
        wires.set(dwell, A=step & 1, B=step >> 1 & 1)
    panel = panel_file(tmp_path, '[[chains]]\ncount = 1\n[rows]\naddress = ["A", "B"]', "dm631")
    options, start, end = (wires.vcd(tmp_path / "c.vcd"), "--panel", panel), 1_111_000_000, 7_654_000_000
    duty = replayed(capsys, *options, "--window", f"{start}ps:{end}ps")["light"]["duty"]

    replayed(capsys, *options, "--vcd", tmp_path / "out.vcd")
    changes = changes_in(tmp_path / "out.vcd")
    steps = sorted((time, name, value) for name in ("chain.chip0.led", "rows.address") for time, value in changes[name])
    now, last, lit = {"chain.chip0.led": 0, "rows.address": 0}, 0, np.zeros((4, 1, 16))
    for time, name, value in [*steps, (end, "end", 0)]:
        length = max(min(time, end) - max(last, start), 0)
        lit[now["rows.address"], 0] += (now["chain.chip0.led"] >> np.arange(16) & 1) * length
        now[name], last = value, time
    assert np.array(duty) == pytest.approx(lit / (end - start), abs=1e-9)
    assert np.sum(duty, axis=0)[0] == pytest.approx(250 * np.arange(16) / 4096, abs=0.02)


def check_pictures(path, setup):
    """The stretched periods give the pictures of the true waveform, wherever those begin and end. Returns the light."""
    need_compiler()
    lights = []
    for waveform in (False, True):
        with open_recording(str(path), setup.sheet, {}, {}, None) as recording:
            lights.append(Replay(replace(setup, light=True, pictures=True), recording, waveform=waveform).run([]).light)
    stretched, true = lights
    assert len(true.film.stills) > 1 and stretched.film.times.tolist() == true.film.times.tolist()
    assert stretched.film.stills == pytest.approx(true.film.stills, abs=1e-5)
    assert stretched.still == pytest.approx(true.still, abs=1e-5)
    return stretched


def test_pictures_of_a_slow_download(tmp_path):
    """The first chip has shone for many periods when the frame is in, which is where pictures begin and end."""
    wires, rng = Wires("CKI", "DI", "SYI"), random.Random(1)
    bits = [rng.getrandbits(1) for _ in range(4 * 64)]
    for _ in range(4):
        wires.pulse("SYI")
        for bit in bits:
            wires.set(10_000, DI=bit).set(10_000, CKI=1).set(10_000, CKI=0)
        wires.set(2_000_000)
    assert check_pictures(wires.vcd(tmp_path / "c.vcd"), Setup(find_sheet("sct2508"), 4)).still.max() > 0.5


def test_a_dim_picture_that_is_sent_again_at_uneven_times_is_as_bright_as_its_levels(tmp_path):
    wires = Wires("DCK", "DAI", "LAT")
    for pause in (20, 20, 19, 20, 20, 20, 20, 20, 22, 1):
        wires.shift(192, "DCK", DAI=sum(100 << 12 * n for n in range(16))).pulse("LAT").set(pause * 1_000_000)
    light = check_pictures(wires.vcd(tmp_path / "c.vcd"), Setup(find_sheet("dm631"), 1))
    assert light.still == pytest.approx(np.full((1, 1, 16), 100 / 4096), rel=0.02)


@pytest.mark.parametrize("chunk", [7, 1 << 17])
def test_a_frame_is_shown_from_the_rise_of_a_strobe_that_rests_high(chunk, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(levels, "CHUNK", chunk)
    wires, rises = Wires("CLK", "SDI", "LA", "OE"), []
    for word in (1, 2, 4):
        rises.append(wires.set(LA=0).shift(16, SDI=word).time)
        wires.set(LA=1)
        for _ in range(10):
            wires.set(5000, OE=1).set(5000, OE=0)
    report = replayed(capsys, wires.vcd(tmp_path / "c.vcd"), "--chip", "sct2024", "--vcd", tmp_path / "out.vcd")
    assert [frame["shown_ns"] for frame in report["frames"]] == rises
    assert all(frame["time_ns"] > frame["shown_ns"] + 100_000 for frame in report["frames"])
    changes = changes_in(tmp_path / "out.vcd")
    assert changes["chain.chip0.levels"] == [(0, 0), *zip([1000 * time for time in rises], (1, 2, 4), strict=True)]
    assert len(changes["chain.oe_n"]) == 61
    assert "light" not in report


def test_a_frame_under_an_open_latch_is_shown_from_its_last_clock(tmp_path, capsys):
    wires = Wires("CLK", "SDI", "LA").set(LA=1).shift(16, SDI=0x8001).set(9000).set(LA=0)
    (frame,) = replayed(capsys, wires.vcd(tmp_path / "c.vcd"), "--chip", "sct2024")["frames"]
    assert frame["shown_ns"] == max(time for time, *change in wires.changes if change == ["CLK", 1])


def test_an_sct2508s_frame_is_shown_from_the_last_clock_that_a_chip_takes(tmp_path, capsys):
    wires = Wires("CKI", "DI", "SYI").pulse("SYI").shift(70, "CKI", DI=-1)
    (frame,) = replayed(capsys, wires.vcd(tmp_path / "c.vcd"), "--chip", "sct2508", "--count", 1)["frames"]
    assert frame["shown_ns"] == [time for time, *change in wires.changes if change == ["CKI", 1]][63]


def test_the_real_hub75_panel(capsys):
    options = shared("captures/hub75.sr"), "--panel", "hub75-32x32", "--chip", "sct2024"
    light = replayed(capsys, *options, "--window", "2.56203ms:6.97933ms")["light"]
    assert np.shape(light["duty"]) == (16, 12, 16)
    assert np.max(light["duty"]) * (light["to_ns"] - light["from_ns"]) == pytest.approx(262_070, abs=0.01)
    assert light["refresh_hz"] == pytest.approx(226.4, abs=0.2)
