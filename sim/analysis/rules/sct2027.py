"""The rules of the SCT2027's family."""

import numpy as np

from ledchips.datasheet import Role
from ledchips.sim.engine import Trace
from ledchips.support.units import MAX_TIME, NS, format_time

from ..frames import Frames
from .context import Context
from .findings import Explanation
from .protocol import ProtocolRules

_PARTLY_ENABLED = Explanation(
    "OE/ was low for only a part of the strobe",
    "OE/ low from before LA/ rises until after it falls, to detect faults",
    "unaffected, but the status is doubtful: the model goes by OE/ as LA/ falls, and a real chip may not",
    "move OE/ outside the strobe if the firmware reads faults back",
)


class SCT2027Rules(ProtocolRules):
    """Adds `detect-settle`: a strobe too short, or too little of it enabled, for a real status to be trusted."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._rose = -MAX_TIME
        self._enable_moved = False  # during a strobe that has not ended yet

    def feed(self, trace: Trace, frames: Frames) -> None:
        super().feed(trace, frames)
        self._check_width(trace, frames)
        self._check_enable(trace, frames)

    def _check_enable(self, trace: Trace, frames: Frames) -> None:
        edges = trace.enable_edges
        inside = edges[trace.pins.take(edges) & 1 << Role.STROBE != 0]
        moved = np.zeros(len(frames) + 1, np.bool_)  # for each strobe that ends here, and the one after them
        moved[np.searchsorted(trace.ends, inside)] = True
        moved[0] |= self._enable_moved
        self._enable_moved = bool(moved[-1])
        self.context.findings.add("detect-settle", "note", frames.time[moved[:-1]], lambda: _PARTLY_ENABLED, kind="OE/")

    def _check_width(self, trace: Trace, frames: Frames) -> None:
        sheet = self.context.sheet
        assert sheet.detect_ns
        least = round(sheet.detect_ns * NS)
        rises = trace.strobes
        rose = np.concatenate([[self._rose], trace.time.take(rises)])
        self._rose = int(rose[-1])
        width = frames.time - rose.take(np.searchsorted(rises, trace.ends))
        hasty = (width < least) & (trace.pins.take(trace.ends) & 1 << Role.ENABLE == 0)

        def explain() -> Explanation:
            borrowed = f", a limit borrowed from the {sheet.ratings.lender}" if sheet.ratings.lender else ""
            return Explanation(
                f"LA/ was high for {format_time(int(width[hasty.argmax()]))}",
                f"tW(L),ED at least {format_time(least)} to detect faults{borrowed}",
                "unaffected, but a real chip's status may be wrong",
                "lengthen the strobe if the firmware reads faults back",
            )

        self.context.findings.add("detect-settle", "note", frames.time[hasty], explain)
