"""The C scanner of a dump's plain blocks, against the reader that takes every block."""

import random

import pytest

from ledchips.sim.capture.formats import source, vcd_plain
from ledchips.support.errors import LedchipsError
from tests.helpers import tool

from .files import NAMES, random_samples, read, rows_of, vcd, vcd_of, wires
from .test_fuzz import damaged

CODES = ("!", "1", "#0", "\xa9", "0!", "abc")  # the last two are no pins
RARE = (
    *("x!", "z1", "b1 !", "1 !", "1abc", "1?", "1", "#", "#1", "#12x", "#" + "9" * 18, "#" + "0" * 19 + "1"),
    *("$comment\n1!\n#1\n$end", "$dumpoff\nx!\n$end", "$dumpon\n1!\n$end", "$dumpall", "$end"),
)


@pytest.fixture
def scanned(monkeypatch):
    """The scanner takes small blocks from the start. This list says of each whether it was plain."""
    tool("cc")
    taken, scan = [], vcd_plain.PlainScanner.scan

    def noted(*args):
        result = scan(*args)
        taken.append(result is not None)
        return result

    monkeypatch.setattr(vcd_plain.PlainScanner, "scan", noted)
    monkeypatch.setattr(vcd_plain, "WORTHWHILE", 0)
    monkeypatch.setattr(source, "BLOCK", 100)
    return taken


def random_dump(rng):
    """With pins that change twice in an instant, and now and then a word that is not plain."""
    words, time = ["#0", *(f"0{code}" for code in CODES[: rng.choice((3, 4, 4, 4))])], 0
    for _ in range(300):
        if rng.random() < 0.4:
            time += rng.choice((0, 1, 7, 10 ** rng.randrange(7)))
            words.append(f"#{time}")
        words.append(rng.choice(RARE) if rng.random() < 0.004 else rng.choice("01") + rng.choice(CODES[:5]))
    body = "".join(word + rng.choice(("\n", "\n", " ", "\t \r\n\n")) for word in words)
    timescale = rng.choice(("1ps", "1ns", "62.5ns", "1s", "100fs"))
    return vcd(body, wires((*NAMES, "other", "long"), CODES), timescale).encode("latin-1")


def outcome(path):
    try:
        rows, recording = read(path)
    except LedchipsError as error:
        return str(error)
    return rows, recording.doubts.take(), recording.doubts.gaps


def test_rows_doubts_and_errors_are_those_of_the_general_reader(save, scanned, monkeypatch):
    rng, refused = random.Random(1), []
    for case in range(250):
        path = save(random_dump(rng) if case % 4 else damaged(rng, random_dump(rng)))
        with monkeypatch.context() as patch:
            patch.setattr(vcd_plain.PlainScanner, "scan", lambda *_: None)
            general = outcome(path)
        assert outcome(path) == general
        refused.append(isinstance(general, str))
    assert 0.2 < sum(refused) / len(refused) < 0.8
    assert 0.5 < sum(scanned) / len(scanned) < 1


def test_a_bare_hash_is_not_time_zero(save, scanned):
    assert "'#' is not a time" in outcome(save(vcd('#0 0! 0" 0# 0$\n' + "0!\n" * 99 + "#\n")))
    assert any(scanned)


def test_a_plain_dump_is_scanned(save, scanned):
    states = random_samples()
    assert read(save(vcd_of(states))).rows == rows_of(states, 100_000, len(states) - 1)
    assert len(scanned) > 20 and all(scanned)


def test_without_a_compiler_the_result_is_the_same(save, scanned, monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("LEDCHIPS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(vcd_plain, "toolchain_commands", lambda *_: [["false"]])
    monkeypatch.setattr(vcd_plain, "_function", vcd_plain.cache(vcd_plain._function.__wrapped__))
    states = random_samples()
    assert read(save(vcd_of(states))).rows == rows_of(states, 100_000, len(states) - 1)
    assert scanned and not any(scanned)
    assert capsys.readouterr() == ("", "")
