"""What the compiled engine's C++ needs to know of one chip: a Verilog module around its core, and some constants.

The module gives every chip the same ports, so the C++ uses nothing of Verilator but those and `eval()`. The core
inside is the exported one, unchanged. A shortcut reads and writes its registers by their hierarchical names, as any
Verilog test bench may.
"""

import re

from ledchips.datasheet import Datasheet
from ledchips.gateware.catalog import core_of
from ledchips.gateware.core import FAULT_PORTS
from ledchips.gateware.export.verilog import core_module
from ledchips.gateware.shortcuts import coasting_of, counting_of
from ledchips.sim.traffic.layout import Layout

from .backend import Watch

_MODULE = """\
module wrapper (
    input  wire por,
    input  wire [7:0] pins,
    input  wire osc,
    input  wire [{last_fault}:0] faults,
    output wire [63:0] word,
    output wire [{top}:0] levels,
    output wire loading,

    output wire [{top}:0] shifted,
    output wire late,
    input  wire [{top}:0] new_shifted,
    input  wire write_shifted,  // either edge writes

    output wire [{top}:0] compared,
    output wire [15:0] count,
    input  wire [15:0] new_count,
    input  wire write_count  // either edge writes
);
    chip core (.por(por), .levels(levels), {connections});
    assign word = {word};
{shortcuts}endmodule
"""
_COASTING = """\
    assign shifted = core.shift_word;
    assign late = {late};
    always @(posedge write_shifted or negedge write_shifted)
        core.{register} <= core.{register} ^ shifted ^ new_shifted;
"""
_TOKEN = """\
    assign loading = core.loading;
"""
_COUNTING = """\
    assign compared = core.{levels};
    assign count = core.pwm_count;
    always @(posedge write_count or negedge write_count)
        core.pwm_count <= new_count;
"""


def generated_files(sheet: Datasheet) -> dict[str, str]:
    """The texts of core.v and core.h. Neither names the chip, so siblings with the same gateware get the same."""
    return {"core.v": "\n".join([*core_module(core_of(sheet), "chip"), _module(sheet)]), "core.h": _header(sheet)}


def _module(sheet: Datasheet) -> str:
    layout, core = Layout(sheet), core_of(sheet)
    constants, ports = layout.c_constants(), core.ports()
    inputs = {pin.name: f"pins[{number}]" for number, pin in layout.inputs.items()}
    for kind in sheet.faults:
        inputs[FAULT_PORTS[kind]] = f"faults[{constants[f'{kind.upper()}_SLOT']} +: {ports[FAULT_PORTS[kind]].shape}]"
    if sheet.pwm:
        inputs["osc"] = "osc"

    shortcuts = _TOKEN
    if coasting := coasting_of(sheet):
        late = re.sub(r"(?<![\w'])[a-z]\w*", r"core.\g<0>", coasting.late)
        shortcuts = _COASTING.format(register=coasting.register, late=late)
    if counting := counting_of(sheet):
        shortcuts += _COUNTING.format(levels=counting.levels)
    return _MODULE.format(
        top=sheet.bits - 1,
        last_fault=constants["FAULT_STRIDE"] - 1,
        connections=", ".join(f".{port}({source})" for port, source in inputs.items()),
        word=" | ".join(f"64'(core.{port}) << {low}" for port, low in layout.word(core).items()),
        shortcuts=shortcuts,
    )


def _header(sheet: Datasheet) -> str:
    layout, coasting, counting = Layout(sheet), coasting_of(sheet), counting_of(sheet)
    constants = layout.c_constants() | {
        "BUFFERED": layout.mask(role for role, _ in sheet.outputs if role != sheet.link),
        "PERIOD": sheet.pwm.period if sheet.pwm else 0,
        "HELD_BY": layout.mask([sheet.pwm.held_by]) if sheet.pwm and sheet.pwm.held_by else 0,
        "SETTLING_CLOCKS": coasting.settling if coasting else 0,
        "PARKING_CLOCKS": coasting.parking if coasting else 0,
        "SAMPLES_ENABLE": int(bool(coasting and coasting.samples_enable)),
        "SETTLING_TICKS": counting.settling if counting else 0,
        "WATCH_TOTALS": Watch.TOTALS.value,
        "WATCH_WAVEFORM": Watch.WAVEFORM.value,
    }
    return "#pragma once\n" + "".join(f"constexpr int {name} = {value};\n" for name, value in constants.items())
