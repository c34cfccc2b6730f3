"""The proofs bite: each core here has one fault, and goes through the exporter and the command like a sound one."""

import json
import re

import pytest
from amaranth.hdl import Mux

from ledchips.cli import main
from ledchips.cli import prove as command
from ledchips.datasheet import SHEETS, stp08dp05
from ledchips.gateware.catalog import find_core
from ledchips.gateware.formal import prover, sby
from ledchips.gateware.formal.properties import Specification, specification_of


@pytest.fixture(autouse=True)
def _no_time_limit(solver, monkeypatch):
    monkeypatch.setitem(sby.OPTIONS, "bmc", [line for line in sby.OPTIONS["bmc"] if not line.startswith("timeout")])


@pytest.fixture(autouse=True)
def _only_the_core(monkeypatch):
    """A broken core's single-clock form is broken in the same way, which there is no need to prove each time."""
    monkeypatch.setattr(command, "_proofs", lambda chips, args: (prover.prove(it, args.output) for it in chips))


def sdo_one_stage_early(core, m):
    m.d.comb += core.sdo.eq(m.submodules.shift.word[14])


def latch_not_transparent(core, m):
    m.d.comb += m.submodules.latch.strobe.eq(0)


def open_channel_put_out(core, m):
    with m.If(core.loaded & core.led_open[9]):
        m.d.comb += core.led[9].eq(0)


def short_not_reported(core, m):
    m.d.comb += m.submodules.shift.status.eq(m.submodules.shift.word & ~core.led_open)


def strobe_hides_only_while_high(core, m):
    with m.If(~core.xlat & ~core.blank & ~core.hot):
        m.d.comb += core.led.eq(m.submodules.pwm.on)


def heat_ignored(core, m):
    m.d.comb += core.led.eq(Mux(core.oei, m.submodules.pwm.on, 0))


def token_on_a_restart_too(core, m):
    with m.If(m.submodules.restart.q & core.di):
        m.d.comb += m.submodules.token.set.eq(1)


def one_level_of_one_channel_short(core, m):
    level = slice(13 * 12, 14 * 12)
    with m.If(m.submodules.active.q[level] == 2731):
        m.d.comb += m.submodules.pwm.levels[level].eq(2730)


def keys_swapped(core, m):
    m.submodules.keys._keys = [stp08dp05.RESUME_KEY, stp08dp05.ENTER_KEY]


# The chip, its fault, the properties that must fail, and whether the fault shows soon after power-on.
FAULTS = [
    ("sct2024", sdo_one_stage_early, {"shift"}, False),
    ("sct2026", latch_not_transparent, {"latch"}, True),
    ("sct2027", open_channel_put_out, {"detection-keeps-display"}, True),
    ("sct2027", short_not_reported, {"status"}, True),
    ("sct2508", heat_ignored, {"dark"}, True),
    ("sct2508", token_on_a_restart_too, {"token"}, True),
    ("dm631", one_level_of_one_channel_short, {"pulse", "boundary", "duty"}, False),
    ("tlc5947", strobe_hides_only_while_high, {"resume", "pulse"}, True),
    ("stp08dp05", keys_swapped, {"mode"}, True),
]


@pytest.mark.parametrize(("chip", "fault", "names", "shallow"), FAULTS, ids=[row[1].__name__ for row in FAULTS])
def test_a_fault_fails_its_property(chip, fault, names, shallow, break_core, capsys, tmp_path):
    break_core(chip, fault)
    output = tmp_path / "new" / "wave forms"

    assert main(["prove", chip, "--json", "-o", str(output)]) == 1

    verdicts = {verdict["name"]: verdict for verdict in json.loads(capsys.readouterr().out)["properties"]}
    assert verdicts.keys() == specification_of(SHEETS[chip]).claims.keys()
    assert any(verdict["result"] == "proved" for verdict in verdicts.values()), "what the fault spares still stands"
    for name in names:
        assert verdicts[name]["result"] == "failed"
        assert ("starts at power-on" if shallow else "may be unreachable") in verdicts[name]["reason"]
        waveform = output / f"{chip}-{name}.vcd"
        assert verdicts[name]["waveform"] == str(waveform)
        signals = re.findall(r"\$var \w+ \d+ \S+ (\w+)", waveform.read_text())
        assert {"por", "led", *(pin.name for pin in find_core(chip).sheet.pins)} <= set(signals)
    assert len(list(output.iterdir())) == sum(verdict["result"] == "failed" for verdict in verdicts.values())


def test_an_unreached_cover_fails_a_property_that_holds(monkeypatch, capsys):
    sources = specification_of(SHEETS["sct2024"]).sources()
    sources["sct2027.sv"] = sources["sct2027.sv"].replace("endmodule", "`ASSUME(!oe_n)\nendmodule")
    monkeypatch.setattr(Specification, "sources", lambda _: sources)

    assert main(["prove", "sct2024"]) == 1

    text = capsys.readouterr().out
    assert re.findall(r"^  (\w+)  (\w+)", text, re.M) == [("proved", "shift"), ("proved", "latch"), ("failed", "dark")]
    assert "it may be vacuous: dark__put_out is not reached" in text
    assert "2 of 3 properties proved" in text
    assert "Covers reached from power-on: 4." in text


def test_a_lemma_whose_signal_is_gone_fails(monkeypatch, capsys, tmp_path):
    verilog = prover.core_verilog("sct2024").replace("shift_word", "renamed")
    monkeypatch.setattr(prover, "core_verilog", lambda _: verilog)
    monkeypatch.chdir(tmp_path)

    assert main(["prove", "sct2024"]) == 1

    text = capsys.readouterr().out
    assert "signals that the core lacks: shift_word" in text
    assert "waveform: sct2024-shift.vcd" in text
    assert "$enddefinitions" in (tmp_path / "sct2024-shift.vcd").read_text()


def test_verilog_that_yosys_refuses_is_no_verdict(monkeypatch, capsys):
    monkeypatch.setattr(prover, "core_verilog", lambda _: "module sct2024 (")

    assert main(["prove", "sct2024", "--json"]) == 2

    printed = capsys.readouterr()
    assert printed.out == ""
    assert "sby could not check the sct2024: syntax error" in printed.err
