"""The backend that needs nothing but Amaranth: its simulator runs a whole `Chain`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from amaranth.hdl import Module, Signal
from amaranth.sim import Simulator, SimulatorContext
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.gateware.catalog import core_of
from ledchips.gateware.chain import Chain
from ledchips.sim.traffic.changes import PinChanges
from ledchips.sim.traffic.layout import MODE, OBSERVED, PROBES, WAIT, fault_at, rise

from .backend import SIGNAL, Plan, Steps, Watch
from .ports import drive_fault, read_levels

#: One call has so many changes at most, times the chips.
_CHIP_STEPS = 1 << 16


class PythonBackend:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._chain = chain = Chain(core_of(plan.sheet), plan.count, wiring=plan.wiring)
        self._inputs = {number: getattr(chain, pin.name) for number, pin in plan.layout.inputs.items()}
        self._pins = plan.initial
        self._ticked = 0
        self._signals: list[tuple[int, int, int, int]] = []

        m = Module()
        m.submodules.chain = chain
        self._words = [Signal(63) for _ in chain.chips]
        for chip, word in zip(chain.chips, self._words, strict=True):
            m.submodules += (packer := Module())
            ports = {low: getattr(chip, name) for name, low in plan.layout.word(type(chip)).items()}
            packer.d.comb += [word[low:][: len(port)].eq(port) for low, port in ports.items()]

        self._simulator = Simulator(m)
        self._simulator.add_testbench(self._serve)
        self._call(self._power_on)

    async def _serve(self, ctx: SimulatorContext) -> None:
        # Signals can be set only from inside a test bench. This one runs one job per step of the simulator, whose
        # own time means nothing.
        while True:
            self._result = self._job(ctx)
            self._done = True
            await ctx.delay(1e-9)

    def _call(self, job: Callable[[SimulatorContext], Any]) -> Any:
        self._job, self._done = job, False
        while not self._done:
            self._simulator.advance()
        return self._result

    def _power_on(self, ctx: SimulatorContext) -> None:
        ctx.set(self._chain.por, 1)
        for number, pin in self._inputs.items():
            ctx.set(pin, self._pins >> number & 1)
        ctx.set(self._chain.por, 0)
        self._reported = [ctx.get(word) for word in self._words]
        self._led = ctx.get(self._chain.led)

    def words(self) -> NDArray[np.int64]:
        return np.array(self._call(lambda ctx: [ctx.get(word) for word in self._words]), np.int64)

    def levels(self) -> NDArray[np.uint16]:
        return np.array(self._call(lambda ctx: read_levels(ctx, self._chain)), np.uint16)

    def reach(self, changes: PinChanges) -> int:
        return min(len(changes), _CHIP_STEPS // self._plan.count)

    def run(self, changes: PinChanges, frames: int) -> Steps:
        pins, probes, levels = [], [], []
        self._signals = []
        sheet = self._plan.sheet
        frame_end = self._plan.layout.frame_end

        def job(ctx: SimulatorContext) -> None:
            for time, code in zip(changes.time.tolist(), changes.code.tolist(), strict=True):
                if self._plan.oscillating and self._reaches_pwm(code):
                    self._catch_up(ctx, time)
                self._apply(ctx, code)
                probes.append(self._report(ctx, time) & PROBES)
                pins.append(self._pins)
                if code == frame_end:
                    levels.append(read_levels(ctx, self._chain))

        self._call(job)
        return Steps(
            np.array(pins, np.uint8),
            np.array(probes, np.uint16),
            np.array(levels, np.uint16).reshape(frames, self._plan.count, sheet.channels),
            np.array(self._signals, SIGNAL),
        )

    def _apply(self, ctx: SimulatorContext, code: int) -> None:
        pin, level = divmod(code, 2)
        if code < WAIT:
            self._pins = self._pins & ~(1 << pin) | level << pin
            if pin != OBSERVED:
                ctx.set(self._inputs[pin], level)
        elif fault := fault_at(pin):
            drive_fault(ctx, self._chain, fault, level)

    def _reaches_pwm(self, code: int) -> bool:
        if code >= WAIT or not self._plan.shortcuts:
            return True
        if code == rise(Role.CLOCK):
            return self._plan.sheet.has_token or bool(self._pins >> Role.STROBE & 1)
        return bool(self._plan.pwm_pins >> code // 2 & 1)

    def _report(self, ctx: SimulatorContext, time: int) -> int:
        """Note the changes of every chip's word, and return the last chip's."""
        mask = self._plan.signal_mask
        last: int = ctx.get(self._words[-1])
        led = ctx.get(self._chain.led) if self._plan.watch else self._led
        # The chips share the pins that make a key, so the last one's stands for all. Each has a token of its own,
        # and in special mode a configuration.
        differ = self._plan.sheet.has_token or (self._plan.sheet.has_gain and last & MODE)
        if led != self._led or (last ^ self._reported[-1]) & mask or differ:
            self._led = led
            for chip, signal in enumerate(self._words):
                word = ctx.get(signal)
                if (word ^ self._reported[chip]) & mask:
                    self._signals.append((time, chip, word, 0))
                self._reported[chip] = word
        return last

    def _catch_up(self, ctx: SimulatorContext, time: int) -> None:
        plan = self._plan
        due = time // plan.tick
        if plan.shortcuts and self._reported[-1] & MODE:
            self._ticked = due  # on an external clock, the oscillator reaches nothing
        to_settle = plan.period + plan.margin
        periods = (due - self._ticked - to_settle) // plan.period if plan.shortcuts else 0
        if periods > 0:
            self._tick(ctx, to_settle)
            resume = self._ticked + periods * plan.period
            first = len(self._signals)
            if plan.watch:
                self._tick(ctx, plan.period, stretch=periods if plan.watch == Watch.TOTALS else 1)
            pattern, length, end = self._signals[first:], plan.period * plan.tick, resume * plan.tick
            if plan.watch == Watch.TOTALS:
                words = {chip: word for _, chip, word, _ in pattern}.items()  # a period ends as it began
                self._signals[first:] = [(end - periods * length, chip, word, periods) for chip, word in words]
                self._signals += [(at, chip, word, periods) for at, chip, word, _ in pattern]
                self._signals += [(end, chip, word, 0) for chip, word in words]
            if plan.watch == Watch.WAVEFORM:
                for shift in range(length, periods * length, length):
                    self._signals += [(at + shift, chip, word, 0) for at, chip, word, _ in pattern]
            self._ticked = resume
        self._tick(ctx, due - self._ticked)

    def _tick(self, ctx: SimulatorContext, edges: int, stretch: int = 1) -> None:
        osc, tick = self._chain.osc, self._plan.tick
        for edge in range(1, edges + 1):
            ctx.set(osc, 1)
            ctx.set(osc, 0)
            if self._plan.watch:
                self._report(ctx, (self._ticked + edge * stretch) * tick)
        self._ticked += edges
