"""The proof of the engine's shortcuts bites: each case here has one wrong fact, or a core with one fault."""

from dataclasses import replace

import pytest
from amaranth.hdl import Signal

from ledchips.cli import main
from ledchips.cli import prove as command
from ledchips.datasheet import SHEETS, Family
from ledchips.gateware import shortcuts as facts
from ledchips.gateware.formal import scenes, shortcuts, symbolic
from ledchips.gateware.formal.shortcuts import prove_shortcuts

pytestmark = pytest.mark.usefixtures("solver")


@pytest.fixture
def faults_in(monkeypatch):
    """A function that says what one of a chip's scenes finds wrong. The others are not played, which saves time."""

    def find(chip, scene):
        play = shortcuts._scenes(SHEETS[chip])[scene]
        monkeypatch.setattr(shortcuts, "_scenes", lambda _: {scene: play})
        verdict = prove_shortcuts(chip)
        assert verdict.result == "failed"
        return verdict.reason

    return find


@pytest.mark.parametrize("chip", ["tlc5926", "tlc5947"])
def test_the_families_that_the_commands_test_leaves_out_are_proved(chip):
    verdict = prove_shortcuts(chip)
    assert (verdict.result, verdict.reason) == ("proved", None)


WRONG_FACTS = [
    ("dm631", facts._COASTING, {"settling": 2}, "coasting_strobe_high", "a clock ends the coasting"),
    ("stp08dp05", facts._COASTING, {"settling": 2}, "coasting_strobe_low", "a clock ends the coasting"),
    ("tlc5926", facts._COASTING, {"parking": 2}, "parked", "a clock that is left out leaves a trace"),
    ("dm631", facts._COASTING, {"late": "gck"}, "serial_output", "the output moves on the other edge"),
    ("tlc5926", facts._COASTING, {"samples_enable": False}, "unsampled_pins", "the order of oe_n and a clock matters"),
    ("sct2027", facts._COASTING, {"register": "latch_by_rise"}, "coasting_strobe_low", "the word is not written"),
    ("sct2508", facts._COUNTING, {"settling": 0}, "counting_osc", "a channel switches before or after its level"),
    ("tlc5947", facts._COUNTING, {"waiting": 3}, "waiting", "the count waits for longer"),
    ("tlc5947", facts._COUNTING, {"margin": 4}, "periods", "a period does not repeat"),
]


@pytest.mark.parametrize(
    ("chip", "table", "wrong", "scene", "fault"), WRONG_FACTS, ids=[f"{row[0]}-{row[3]}" for row in WRONG_FACTS]
)
def test_a_wrong_fact_fails(chip, table, wrong, scene, fault, faults_in, monkeypatch):
    family = SHEETS[chip].family
    monkeypatch.setitem(table, family, replace(table[family], **wrong))
    assert f"in {scene}, {fault}" in faults_in(chip, scene)


def dark_after_a_million_clocks(core, m):
    clocks = Signal(20)
    m.d.clock_rise += clocks.eq(clocks + 1)
    with m.If(clocks == 1_000_000):
        m.d.comb += core.led.eq(0)


def mode_depends_on_data(core, m):
    with m.If(m.submodules.shift.word == 0xA5):
        m.d.clk_rise += core.mode.eq(0)


def token_needs_no_download(core, m):
    with m.If(~core.loading & core.di):
        m.d.comb += m.submodules.token.set.eq(1)


def token_waits_for_the_pwm(core, m):
    with m.If(m.submodules.pwm.last):
        m.d.comb += m.submodules.token.set.eq(0)


def periods_alternate(core, m):
    odd = Signal()
    with m.If(m.submodules.pwm.last):
        m.d.osc_rise += odd.eq(~odd)
    with m.If(odd):
        m.d.comb += core.led.eq(0)


def ticks_during_blank(core, m):
    odd = Signal()
    m.d.osc_rise += odd.eq(~odd)
    with m.If(odd):
        m.d.comb += core.led.eq(0)


BROKEN_CORES = [
    ("sct2024", dark_after_a_million_clocks, "coasting_strobe_low", "a clock that is left out leaves a trace"),
    ("stp08dp05", mode_depends_on_data, "same_mode", "the mode depends on more than the shared pins"),
    ("sct2508", token_needs_no_download, "token", "a clock between downloads leaves a trace"),
    ("sct2508", token_waits_for_the_pwm, "unwatched", "the PWM reaches another register"),
    ("sct2508", periods_alternate, "periods", "a period does not repeat"),
    ("tlc5947", ticks_during_blank, "held_osc", "a tick changes a PWM that is held"),
]


@pytest.mark.parametrize(
    ("chip", "change", "scene", "fault"), BROKEN_CORES, ids=[it[1].__name__ for it in BROKEN_CORES]
)
def test_a_broken_core_fails(chip, change, scene, fault, faults_in, break_core):
    break_core(chip, change)
    assert f"in {scene}, {fault}" in faults_in(chip, scene)


def test_an_invariant_is_not_taken_on_trust(faults_in, monkeypatch):
    monkeypatch.setitem(scenes._INVARIANTS, Family.SCT2024, ["shift_word != 16'hbeef"])
    assert faults_in("sct2024", "any_move") == "in any_move, an edge breaks the invariant"


def test_a_reaction_that_is_cut_short_fails(faults_in, monkeypatch):
    """A key's last clock raises a flag, and only then does that reset the DM631."""
    monkeypatch.setattr(symbolic, "ROUNDS", 1)
    assert "the core takes more rounds to settle" in faults_in("dm631", "any_move")


def test_a_core_that_never_coasts_proves_nothing(break_core, monkeypatch, capsys):
    def always_loaded(core, m):
        m.d.comb += core.loaded.eq(1)

    break_core("sct2027", always_loaded)
    monkeypatch.setattr(command, "_proofs", lambda chips, _: ([prove_shortcuts(chip)] for chip in chips))

    assert main(["prove", "sct2027"]) == 1

    text = capsys.readouterr().out
    assert "  failed  shortcuts" in text
    assert "it may be vacuous: shortcuts__coasting_strobe_low, shortcuts__coasting_strobe_high is not reached" in text
