"""The proof that a chip's single-clock form does what its pin-clocked form does."""

import tempfile
from functools import partial
from pathlib import Path

from ledchips.datasheet import find_sheet
from ledchips.support.files import make_directory, whole_file
from ledchips.support.progress import Progress

from ..single_clock.rates import DEFAULT_DEPTH, check_depth, latency
from .miter import Miter
from .prover import Cover, Verdict
from .sby import require_tools
from .solvers import Solvers

NAME = "single-clock"
#: The search for a counterexample only improves the waveform of a proof that has failed, so it may be cut short.
SEARCH_CYCLES, SEARCH_SECONDS = 20, 60.0

# Every clock may stand still, so an induction over more than one step would know no more.
_INDUCTION = """
(declare-const now miter_s)
(declare-const next miter_s)
(assert (|miter_n spaced| now))
(assert (or
    (and (miter_i now) (not (|miter_n invariant| now)))
    (and (|miter_n invariant| now) (miter_t now next) (not (|miter_n invariant| next)))))
(check-sat-using qfbv)
"""


def prove_single_clock(chip: str, waveforms: Path, depth: int = DEFAULT_DEPTH) -> Verdict:
    """Prove it of the exported Verilog, by induction. A failed proof leaves a VCD file in `waveforms`."""
    sheet, depth = find_sheet(chip), check_depth(depth)
    require_tools()
    claim = f"{sheet.name}_sync does the same {latency(depth)} cycles later, if a pin's levels last {depth} samples"
    verdict = partial(Verdict, sheet.name, NAME, claim=claim)
    with (
        tempfile.TemporaryDirectory(prefix="ledchips-", ignore_cleanup_errors=True) as scratch,
        Progress(sheet.name) as progress,
    ):
        comparison = _Comparison(Miter(sheet, depth), Path(scratch), progress)
        # The scene is made of inputs alone, so the search for it is spared both cores.
        instants = 2 * (latency(depth) + 4 * depth + 2)
        scene = f"sat -set spaced 1 -seq {instants} -set-at {instants} busy 1 w:busy w:spaced %u %ci*"
        log = comparison.yosys("write_smt2 -stbv miter.smt2", scene)
        cover = Cover("single_clock__fastest", "power-on", "SAT solving finished - model found" in log)
        if not comparison.induction_holds():
            reason, trace = _explain(comparison, depth)
            if trace is None:
                return verdict("failed", reason=reason)
            waveform = make_directory(waveforms) / f"{sheet.name}-{NAME}.vcd"
            with whole_file(waveform, "wb") as file:
                file.write(trace)
            return verdict("failed", reason=reason, waveform=str(waveform))
    if not cover.reached:
        return verdict("failed", covers=(cover,), reason=f"it may be vacuous: {cover.name} is not reached")
    return verdict("proved", covers=(cover,))


def _explain(comparison: "_Comparison", depth: int) -> tuple[str, bytes | None]:
    """Why the proof failed, and a waveform of that if one is found in time."""
    instants = 2 * (latency(depth) + SEARCH_CYCLES)
    if trace := comparison.counterexample(f"-tempinduct-baseonly -maxsteps {instants} -prove agree 1"):
        return "the outputs differ; the waveform starts at power-on", trace
    reason = "the registers do not stay equal"
    if trace := comparison.counterexample("-tempinduct -maxsteps 1 -prove invariant 1"):
        return f"{reason}; the waveform's first state may be unreachable", trace
    return reason, None


class _Comparison:
    """Questions about a miter."""

    def __init__(self, miter: Miter, scratch: Path, progress: Progress) -> None:
        self._scratch = scratch
        self._script = miter.script()
        self._tools = Solvers(scratch, "compare the two forms", lambda status: progress.update(f"{NAME}, {status}"))
        self._tools.write("miter.sv", miter.text())

    def yosys(self, *commands: str, patience: float | None = None) -> str:
        return self._tools.yosys([*self._script, *commands], patience)

    def induction_holds(self) -> bool:
        return self._tools.z3(self._tools.read("miter.smt2") + _INDUCTION, 1) == [False]

    def counterexample(self, search: str) -> bytes | None:
        trace = self._scratch / "trace.vcd"
        finished = self.yosys(
            f"sat -set spaced 1 {search} -show-public -dump_vcd {trace.name}", patience=SEARCH_SECONDS
        )
        return trace.read_bytes() if finished and trace.exists() else None
