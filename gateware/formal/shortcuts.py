"""The proof that the edges which the compiled engine leaves out make no difference."""

import json
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ledchips.datasheet import Datasheet, Role, find_sheet
from ledchips.support.progress import Progress

from ..export.verilog import core_verilog
from ..shortcuts import coasting_of, counting_of
from . import pwm_scenes, serial_scenes
from .prover import Cover, Verdict
from .sby import require_tools
from .scenes import ChipScene, added_wires, any_move, waiting_pins
from .solvers import Solvers
from .symbolic import HIGH, LOW, SCRIPT, Machine, every

NAME = "shortcuts"
_CLAIM = "the edges that the compiled engine leaves out change no result"


def prove_shortcuts(chip: str) -> Verdict:
    """Prove the facts in `gateware.shortcuts` of the exported Verilog."""
    sheet = find_sheet(chip)
    require_tools()
    covers: list[Cover] = []
    faults: list[str] = []
    with (
        tempfile.TemporaryDirectory(prefix="ledchips-", ignore_cleanup_errors=True) as scratch,
        Progress(sheet.name) as progress,
    ):
        tools = Solvers(Path(scratch), "check the shortcuts", lambda status: progress.update(f"{step}, {status}"))
        step = NAME
        machine, scenes = _machine(sheet, tools), _scenes(sheet)
        for number, (name, play) in enumerate(scenes.items(), start=1):
            step = f"{NAME}, scene {number} of {len(scenes)}"
            play(scene := ChipScene(machine, sheet))
            cases = [every(scene.at_power_on), HIGH, *(~claim for _, claim in scene.claims)]
            from_power_on, reached, *refuted = tools.z3(scene.questions(cases), len(cases))
            covers.append(Cover(f"{NAME}__{name}", "power-on" if from_power_on else "invariants", reached))
            faults += (f"in {name}, {fault}" for (fault, _), found in zip(scene.claims, refuted, strict=True) if found)

    verdict = partial(Verdict, sheet.name, NAME, claim=_CLAIM)
    if faults:
        return verdict("failed", reason="; ".join(dict.fromkeys(faults)))
    if missed := ", ".join(cover.name for cover in covers if not cover.reached):
        return verdict("failed", covers=tuple(covers), reason=f"it may be vacuous: {missed} is not reached")
    return verdict("proved", covers=tuple(covers))


def _machine(sheet: Datasheet, tools: Solvers) -> Machine:
    body = core_verilog(sheet.name).rpartition("endmodule")[0]
    tools.write("core.v", "\n".join([body, *added_wires(sheet, coasting_of(sheet)), "endmodule", ""]))
    tools.yosys(SCRIPT)
    return Machine(json.loads(tools.read("core.json"))["modules"]["core"], tools.read("core.smt2"))


def _scenes(sheet: Datasheet) -> dict[str, Callable[[ChipScene], None]]:
    """The scenes that the chip's shortcuts need, by name."""
    coasting, counting = coasting_of(sheet), counting_of(sheet)
    samples_enable = bool(coasting and coasting.samples_enable)
    scenes: dict[str, Callable[[ChipScene], None]] = {
        "any_move": any_move,
        "waiting_pins": partial(waiting_pins, samples_enable=samples_enable),
    }
    if coasting:
        scenes["serial_output"] = serial_scenes.serial_output
        scenes["coasting_strobe_low"] = partial(serial_scenes.coasting, facts=coasting, strobe=LOW)
        scenes["coasting_strobe_high"] = partial(serial_scenes.coasting, facts=coasting, strobe=HIGH)
        if coasting.parking:
            scenes["parked"] = partial(serial_scenes.parked, facts=coasting)
        if not samples_enable:
            scenes["unsampled_pins"] = serial_scenes.unsampled_pins
    else:
        scenes["token"] = serial_scenes.token
    if sheet.modes:
        scenes["same_mode"] = serial_scenes.same_mode
    if sheet.pwm and counting:
        scenes["unwatched"] = pwm_scenes.unwatched
        for pin in [pwm_scenes.OSCILLATOR, *(it.name for it in sheet.pins if it.role == Role.PWM_CLOCK)]:
            scenes[f"late_ticks_{pin}"] = partial(pwm_scenes.late_ticks, pin=pin)
            scenes[f"counting_{pin}"] = partial(pwm_scenes.counting, facts=counting, pin=pin)
            if sheet.pwm.held_by or sheet.modes:
                scenes[f"held_{pin}"] = partial(pwm_scenes.held, facts=counting, pin=pin)
        scenes["waiting"] = partial(pwm_scenes.waiting, facts=counting)
        scenes["periods"] = partial(pwm_scenes.periods, facts=counting)
    return scenes
