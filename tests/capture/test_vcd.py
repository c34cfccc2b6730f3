import random
import subprocess

import pytest

from ledchips.sim.capture import levels
from tests.helpers import tool

from .files import CODES, NAMES, random_samples, read, refusal, rows_of, vcd, vcd_of, wires

pytestmark = pytest.mark.usefixtures("any_block")

START = '#0 0! 0" 0# 0$\n'


@pytest.mark.parametrize("form", ["{level}{code}\n", " {level}{code}\t ", "b{level} {code}\r\n", "{level}\n{code}\n"])
@pytest.mark.parametrize(
    "codes", [CODES, ("b", "0", "r", "$"), ("#1", "b1", "1", "$e"), ("abc", "bc", "abcdefgh", "xabcdefgh")]
)
def test_any_spelling_of_changes_and_identifiers(save, form, codes):
    states = random_samples(100)
    assert read(save(vcd_of(states, NAMES, codes, form))).rows == rows_of(states, 100_000, 99)


@pytest.mark.parametrize(
    ("timescale", "stamp", "time"),
    [
        ("1 s", "3", 3 * 10**12),
        ("\n\t100us\n", "7", 700_000_000),
        ("10 NS", "2799133792", 27_991_337_920_000),
        ("1ps", "123456789012345678", 123456789012345678),
        ("1 fs", "1499", 1),
        ("100fs", "15", 2),
        ("1fs", "123456789012345678901", 123456789012345679),
        ("62.5ns", "3", 187_500),
        ("1ns", "12.5", 12_500),
    ],
)
def test_times_are_exact(save, timescale, stamp, time):
    assert read(save(vcd(f"{START}#{stamp} 1!", timescale=timescale))).rows == [(0, 0), (time, 1)]


def test_times_of_every_length_in_one_file(save):
    times = [int("987654321098765432"[:length]) for length in range(1, 19)]
    body = START + "".join(f"#{time} {number % 2}!\n" for number, time in enumerate(times, 1))
    assert read(save(vcd(body, timescale="1ps"))).rows == [(time, n % 2) for n, time in enumerate([0, *times])]


def test_instants_that_round_together_merge(save):
    body = START + '#1000 1!\n#1100 0! 1"\n#1400 1#\n#2000 1!\n'
    assert read(save(vcd(body, timescale="1fs"))).rows == [(0, 0), (1, 6), (2, 7)]


def test_the_last_change_in_an_instant_wins(save):
    assert read(save(vcd(START + '#5 1! 0!\n#6 1"\n#6 0" 1#\n#7 1! x!\n#9'))).rows == [(0, 0), (6, 4), (9, 4)]


def test_unknown_levels_keep_the_last_and_at_first_the_idle_one(save):
    body = '$dumpvars x! U" z# X$ $end\n#1 1! H"\n#2 z! -" L$\n#3 0! W$\n#4\n$dumpoff x! x" x# x$ $end\n#5'
    assert read(save(vcd(body))).rows == [(0, 8), (1, 11), (2, 3), (3, 2), (5, 2)]


@pytest.mark.parametrize("memory", [1, 1 << 20])
def test_a_first_value_is_no_edge_however_late(save, monkeypatch, memory):
    monkeypatch.setattr(levels, "_WAITING", memory)
    body = '#3 1!\n#4 0!\n#5 x"\n#6 1"\n#7 1#\n#8 0#\n'
    assert read(save(vcd(body))).rows == [(0, 13), (4, 12), (6, 14), (8, 10)]


def test_bits_of_buses(save):
    declared = (
        "$var reg 4 ! down [7:4] $end $var reg 3 b up[0:2] $end $var wire 1 # one [0:0] $end $var wire 1 % b [5] $end\n"
    )
    body = "#0 b0 ! b0 b b0 # 0%\n#1 b1 ! b1 b\n#2 b1000 ! b1HL b b1 #\n#3 bx ! b10 b 1%\n#4 b01x ! bz1 b\n"
    got = read(save(vcd(body, declared)), clk="down[7]", sdi="up[0]", le="one", oe_n="tb.b[5]", sdo="down[4]")
    assert got.rows == [(0, 0), (1, 16), (2, 7), (3, 13), (4, 12)]
    assert got.recording.signals == {"clk": "down[7]", "sdi": "up[0]", "le": "one", "oe_n": "b[5]", "sdo": "down[4]"}


def test_comments_reals_and_strings_are_passed_over(save):
    declared = wires() + "$var real 64 r volts $end $comment a $var b $end\n$var string 1 s state $end\n"
    body = START + "$comment #9 1!\nblah $end\n#2 r1.5e3 r sIDLE s 1!\n$comment b\n$end #3 s s $dumpall 0! $end\n"
    assert read(save(vcd(body, declared))).rows == [(0, 0), (2, 1), (3, 0)]


def test_a_dump_that_is_never_closed_but_goes_on(save):
    assert read(save(vcd('$dumpvars\n0! 0" 0# 0$\n#5\n1!\n'))).rows == [(0, 0), (5, 1)]


def test_a_stated_sample_rate(save):
    text = "META samplerate: 5\n$comment\n  Acquisition with 4/8 channels at 12.5 MHz\n$end\n" + vcd(START)
    assert read(save(text)).recording.sample_rate == 12.5e6
    assert read(save(vcd(START))).recording.sample_rate is None


def test_a_missing_timescale_is_nanoseconds(save):
    assert read(save(vcd(START + "#2").partition("\n")[2])).rows[-1] == (2000, 0)


def test_vivados_ila_counts_samples(save):
    path = save("$version Vivado v2019.2 (64-bit) $end\n" + vcd(START + "#3 1!", wires() + wires(["_TRIGGER"], "t")))
    assert read(path, sample_rate=1e8).rows == [(0, 0), (30_000, 1)]
    assert "--sample-rate" in refusal(path)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (vcd("")[:60], "cut short"),
        (vcd(""), "no samples"),
        (vcd(START + "#10\n1"), "cut short"),
        (vcd(START + "#10\nb101"), "cut short"),
        (vcd(START + "#10\n#"), "line 11: '#' is not a time"),
        (vcd(START + "#100\n1!\n#10"), "line 12: '#10' makes time run backwards"),
        (vcd(START + "#1x\n"), "line 10: '#1x' is not a time"),
        (vcd(START + "#5\n1?\n"), "line 11: '1?' changes a signal that the header does not declare"),
        (vcd(START + "\n\nhello\n"), "line 12: 'hello'"),
        (vcd(START + "$comment so\n"), "$comment has no $end"),
        (vcd("#0\n$dumpvars\n0!\n"), "$dumpvars has no $end"),
        (vcd(START + "$dumpv"), "cut short"),
        (vcd(START + "#3000000", timescale="1s"), "limit of 26 days"),
        (vcd(START + "#" + "9" * 30), "limit of 26 days"),
        (vcd(START, timescale="1 furlong"), "timescale"),
        (vcd("#0 r1 !", "$var real 64 ! volts $end\n"), "no digital signal"),
        (vcd(START, "$var wire many ! clk $end\n"), "not a VCD declaration"),
    ],
)
def test_damage_is_named(save, text, words):
    assert words in refusal(save(text))


def test_random_dumps_against_a_plain_reading(save):
    rng = random.Random(3)
    for _ in range(15):
        time, words, instants = rng.randrange(3), [], {}
        for _ in range(rng.randrange(1, 60)):
            time += rng.choice((0, 0, 1, 1000))
            bit, level = rng.randrange(4), rng.choice("0011xzHL")
            words += [f"#{time}", rng.choice((level, f"b{level} ")) + CODES[bit]]
            instants.setdefault(time, {})[bit] = {"0": 0, "L": 0, "1": 1, "H": 1}.get(level)
        firsts = {bit: level for changes in reversed(instants.values()) for bit, level in changes.items()}
        state = sum((bit == 3 if firsts.get(bit) is None else firsts[bit]) << bit for bit in range(4))
        expected = [(0, state)]
        for at, changes in instants.items():
            for bit, level in changes.items():
                state = state if level is None else state & ~(1 << bit) | level << bit
            if state != expected[-1][1] or at == time > 0:
                expected.append((at, state))
        assert read(save(vcd("".join(word + rng.choice(" \n") for word in words)))).rows == expected


BENCH = """`timescale 1ns/1ps
module part(input clk, input [8:1] bus); wire sdi = ~bus[1]; endmodule
module tb;
  reg clk, sdi; reg [8:1] bus = 0; reg [0:2] up = 0; real volts = 1.5;
  part inner(clk, bus);
  initial begin
    $dumpfile("dump"); $dumpvars;
    #1 clk = 1; sdi = 0; #1.5 clk = 0; bus = 8'h80; #1 sdi = 1; up = 3'b100; volts = 2;
    #1 clk = 1'bz; bus = 1; #10 $finish;
  end
endmodule
"""


@pytest.mark.parametrize("form", ["-vcd", "-fst", "-fst-space", "-fst-speed"])
def test_what_icarus_dumps(tmp_path, form):
    if form != "-vcd":
        pytest.importorskip("pywellen")
    (tmp_path / "tb.v").write_text(BENCH.replace('"dump"', '"dump.out"'))
    subprocess.run([tool("iverilog"), "-o", "tb", "tb.v"], cwd=tmp_path, check=True)
    subprocess.run([tool("vvp"), "tb", form], cwd=tmp_path, check=True, capture_output=True)
    got = read(tmp_path / "dump.out", le="bus[8]", oe_n="tb.up[0]")
    assert got.rows == [(0, 0), (1000, 1), (2500, 4), (3500, 14), (4500, 10), (14500, 10)]
    assert got.recording.signals["sdi"] == "tb.sdi"
