"""What reading drops, holds or guesses is a finding, and what a header says of the times is believed."""

import re
import subprocess

import pytest

from ledchips.sim.engine import Engine
from ledchips.support.progress import Progress
from tests.helpers import tool

from .files import complaints, csv_of, frames_of, vcd_of, words_of, zipped

WORDS = [0xA5C3, 0x1234, 0xF00F]
STATES = frames_of(*WORDS)
DUMP = vcd_of(STATES)
ICARUS = "$version Icarus Verilog $end\n"


def at(time, changes, dump=DUMP):
    """The dump with these changes first among those at this time."""
    assert f"#{time}\n" in dump
    return dump.replace(f"#{time}\n", f"#{time}\n{changes}\n")


def notes(report):
    return {found["rule"] for found in report["findings"] if found["severity"] == "note"}


@pytest.mark.parametrize(
    ("text", "found"),
    [
        (DUMP, {}),
        (DUMP.replace("#0\n", '$dumpvars x! x" x# z$ $end\n#1\n'), {}),
        (at(6800, 'x"', at(6900, '0"')), {}),
        (at(200, 'z"', at(300, '1"')), {"unknown-level": 1}),
        (at(6800, "x!", at(6900, "0!")), {"unknown-level": 1}),
        (at(20800, "x#"), {"unknown-level": 1}),
        (DUMP.replace("0$", "z$"), {"unknown-level": 6, "never-lit": 1}),
        (DUMP.replace("0#\n", "x#\n", 1), {"unknown-level": 16}),
        (DUMP.replace("0#\n", "", 1).replace("1#\n", "0#\n#6550\n1#\n", 1), {"unknown-level": 16}),
        (at(6800, "1# 0#"), {"lost-edges": 1}),
        (at(6800, '1! 1" 1$ 0$ 0" 0! 1! 0!'), {"lost-edges": 5}),
        (at(6500, "1# 0#"), {"lost-edges": 2}),
        (ICARUS + at(6800, '1" 0"'), {}),
        (ICARUS + at(0, "0! 1!"), {}),
        (ICARUS + at(6800, "1! 0!"), {"lost-edges": 1}),
        (DUMP.partition("\n")[2], {"time-unit": 1}),
        (csv_of(STATES, lambda at: str(at / 10), "Time"), {"time-unit": 1}),
        (csv_of(STATES, header="Time"), {}),
    ],
    ids=lambda value: "" if isinstance(value, str) else "+".join(value),
)
def test_findings_of_the_reader(replay, any_block, text, found):
    report = replay(text)
    assert (words_of(report), complaints(report)) == (WORDS, found)


def test_pins_that_never_have_a_level(replay):
    assert complaints(replay(vcd_of(STATES, form="x{code}\n"))) == {"unknown-level": 2}


def test_every_lost_edge_is_counted(replay):
    report = replay(csv_of([0, 1] * 200, lambda at: "0.00E+00"))
    (found,) = report["findings"]
    assert (found["rule"], found["count"], len(found["times_ns"])) == ("lost-edges", 398, 100)


def with_gap(start, end):
    head, tail = DUMP.partition(f"#{100 * start + 100}\n")[0], DUMP.partition(f"#{100 * end + 100}\n")
    levels = " ".join(f"{STATES[end] >> bit & 1}{code}" for bit, code in enumerate('!"#$'))
    return f'{head}$dumpoff x! x" x# x$ $end\n#{100 * end}\n$dumpon {levels} $end\n{tail[1]}{tail[2]}'


@pytest.mark.parametrize(("start", "end"), [(90, 110), (81, 106), (100, 135), (100, 170), (67, 90)])
def test_a_gap_is_a_note_and_causes_no_error(replay, any_block, start, end):
    report = replay(ICARUS + with_gap(start, end))
    assert (report["count"], words_of(report)[0], complaints(report)) == (1, WORDS[0], {})
    assert "capture-gap" in notes(report)


def test_a_gap_excuses_no_other_frame(replay):
    short = with_gap(90, 110).replace("#14200\n1!", "#14200").replace("#14400\n0!", "#14400")
    assert complaints(replay(short, "--count", 1)) == {"frame-length": 1}


def test_an_ilas_windows_have_gaps_between_them(replay):
    rows = [f"{at},{at % 100},0,{s & 1},{s >> 1 & 1},{s >> 2}\n" for at, s in enumerate(STATES[:100] + STATES[120:])]
    report = replay("Sample in Buffer,Sample in Window,TRIGGER,clk,sdi,la\n" + "".join(rows), "--sample-rate", "10M")
    assert complaints(report) == {} and "capture-gap" in notes(report)


BENCH = """`timescale 1ns/1ns
module tb; reg clk = 0, sdi = 1, la = 0;
  initial begin
    $dumpfile("dump.out"); $dumpvars;
    repeat (3) begin repeat (16) begin #10 clk = 1; #10 clk = 0; end #30 la = 1; #30 la = 0; end
    #30 $finish;
  end
  initial begin #700 $dumpoff; #200 $dumpon; end
endmodule
"""


@pytest.mark.parametrize("form", ["-vcd", "-fst"])
def test_icarus_has_exact_times_and_gaps(replay, tmp_path, form):
    if form == "-fst":
        pytest.importorskip("pywellen")
    (tmp_path / "tb.v").write_text(BENCH)
    subprocess.run([tool("iverilog"), "-o", "tb", "tb.v"], cwd=tmp_path, check=True)
    subprocess.run([tool("vvp"), "tb", form], cwd=tmp_path, check=True, capture_output=True)
    report = replay(tmp_path / "dump.out", "--vcd", tmp_path / "again.vcd")
    assert (report["sample_period_ns"], report["sample_period_source"]) == (0, "exact")
    assert complaints(report).keys() == {"pulse-width", "clock-rate"}
    assert [found["time_ns"] for found in report["findings"] if found["rule"] == "capture-gap"] == [700]
    assert replay(tmp_path / "again.vcd")["sample_period_source"] == "exact"
    assert replay(tmp_path / "dump.out", "--sample-rate", "50MHz")["sample_period_source"] == "option"


@pytest.mark.parametrize(
    ("header", "source"),
    [
        *(
            (f"$version\n\t{version}\n$end\n", "exact")
            for version in (
                "Generated by VerilatedVcd",
                "GHDL v0",
                "nvc 1.9.2",
                "ModelSim Version 10.5b",
                "QuestaSim Version 2020.1_1",
                "Synopsys VCS version Q-2020.03-SP1-1",
                "TOOL:\txmsim(64)\t20.09-s001",
                "2019.1",
            )
        ),
        ("$comment Generated by Amaranth $end\n", "exact"),
        ("$timescale 10ns $end\n$scope module logic $end\n$upscope $end\n", "exact"),
        ("", "estimated"),
        ("$version fstWriter $end\n", "estimated"),
        ("$version fstWriter $end $scope module TOP $end\n", "exact"),
        ("$comment to compare with Icarus $end\n", "estimated"),
        ("$version libsigrok 0.5.2 $end\n", "estimated"),
        ("$version libsigrok 0.5.2 $end $comment Acquisition with 4/4 channels at 10 MHz $end\n", "file"),
    ],
)
def test_the_header_tells_whether_times_are_exact(replay, header, source):
    assert replay(header + DUMP)["sample_period_source"] == source


def test_a_pin_that_a_written_waveform_calls_tied_is_not_judged(replay):
    header = "$version ledchips 1 $end $comment Acquisition with 4 channels at 10000000 Hz{} $end\n"
    options = ("--count", 2, "--from-power-on")
    assert complaints(replay(header.format("") + DUMP, *options, chip="stp08dp05")) == {"enable-before-data": 1}
    report = replay(header.format(", tied oe_n=0") + DUMP, *options, chip="stp08dp05")
    assert (complaints(report), report["tied"], report["sample_period_ns"]) == ({}, {"oe_n": 0}, 100)


@pytest.mark.parametrize("version", ["0.5.2", "0.6.0"])
def test_old_sigrok_shifts_channels(replay, version):
    header = f"$version libsigrok {version} $end $comment Acquisition with 4/8 channels at 10 MHz $end\n"
    shifted = [state & 1 | state << 1 & 12 for state in STATES]
    assert ("channel-labels" in complaints(replay(header + vcd_of(shifted)))) == (version == "0.5.2")
    assert complaints(replay(header + DUMP)) == complaints(replay(header + vcd_of(frames_of(0, 0)))) == {}


@pytest.mark.parametrize("packed", [True, False])
def test_dsview_closes_up_gaps_between_channels(replay, packed):
    metadata = "[global]\nsigrok version=0.2.0\n[device 1]\ncapturefile=logic-1\nsamplerate=10 MHz\nunitsize=1\n"
    samples = bytes(STATES if packed else (state & 1 | state << 1 & 12 for state in STATES))
    members = {"version": "2", "metadata": metadata + "probe1=CLK\nprobe3=SDI\nprobe4=LA\n", "logic-1-1": samples}
    assert words_of(replay(zipped(members))) == WORDS


def test_progress_follows_the_simulation_and_not_the_reading(replay, monkeypatch):
    shown, halves = [], iter([True])

    def in_halves(engine, chunk, end):
        return int(chunk.time[len(chunk) // 2]) if next(halves, False) else end

    monkeypatch.setattr(Progress, "update", lambda _, status: shown.append(status))
    monkeypatch.setattr(Engine, "reach", in_halves)
    replay(DUMP, "--count", 1)
    shares = [int(re.search(r"(\d+)% done", status)[1]) for status in shown]
    assert 30 < shares[1] < 70 and shares == sorted(shares) and shares[-1] == 100


def test_a_written_waveform_is_judged_as_its_capture_was(replay, tmp_path):
    written = tmp_path / "written.vcd"
    first = replay(with_gap(80, 150), "--tie", "oe_n=0", "--vcd", written)
    again = replay(written.read_text())
    assert "capture-gap" in notes(first) == notes(again)
    assert (complaints(again), again["tied"], again["frames"]) == ({}, first["tied"], first["frames"])


def test_rounding_that_puts_data_before_its_clock_is_a_finding(replay, any_block):
    def table(rows):
        return "Time [us],CLK,SDI,LA\n0,0,0,0\n" + rows + "2,0,1,0\n"

    assert complaints(replay(table("1,1,0,0\n1,1,1,0\n"))).get("lost-edges") == 1
    assert "lost-edges" not in complaints(replay(table("1,0,1,0\n1,1,1,0\n")))


@pytest.mark.parametrize("header", ["us_since_start", "TIMESTAMPUS", "time_usecs", "Time (us) from start", "uptime_us"])
def test_a_unit_anywhere_in_the_name_is_no_guess(replay, header):
    report = replay(csv_of(STATES, lambda at: str(at / 10), header))
    assert (report["frames"], complaints(report)) == (replay(csv_of(STATES))["frames"], {})


def test_a_capture_without_a_frame_says_so(replay):
    assert any("no frame was latched" in note for note in replay(vcd_of(STATES[:60]))["notes"])
    assert not any("no frame was latched" in note for note in replay(DUMP)["notes"])


def test_signaltap_is_no_simulator(replay):
    assert replay("$version QUARTUS_VCD_EXPORT 1.0 $end\n" + DUMP)["sample_period_source"] == "estimated"


def test_a_bus_that_may_be_hexadecimal_says_how_it_was_read(replay):
    rows = "".join(f"{at},{state & 3 | (state & 4) << 2:X}\n" for at, state in enumerate(STATES))
    for name, words in (("Bus", []), ("Bus_hex", WORDS)):
        pins = [f"--pin={pin}={name}[{bit}]" for pin, bit in (("clk", 0), ("sdi", 1), ("la", 4))]
        report = replay(f"Time [us],{name}\n{rows}", *pins)
        assert (words_of(report), any("as decimal" in note for note in report["notes"])) == (words, not words)
