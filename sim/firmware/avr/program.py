"""AVR firmware as a `Program`."""

import os
import shlex
from collections.abc import Callable, Sequence

from ledchips.support.errors import LedchipsError
from ledchips.support.units import format_frequency

from ..backend import Request
from ..libraries import SOURCE_SUFFIXES
from ..progress import announced_build
from ..sketch import TAB_SUFFIXES, gather
from .build import Builder
from .circuit import Circuit
from .image import Image, read_image
from .inputs import Level, Text
from .mcus import MCUS, find_mcu
from .run import AvrRun
from .wiring import unknown_signals, wire, wire_levels


class AvrProgram:
    """`mcu` may be None for an ELF file, which names its own."""

    muted_rules = frozenset[str]()

    def __init__(
        self, request: Request, mcu: str | None, hertz: int, texts: Sequence[Text] = (), levels: Sequence[Level] = ()
    ) -> None:
        image, origin = _image_of(request, mcu, hertz)
        if request.from_panel and (unknown := unknown_signals(image.mcu, request.wires)):
            example = " ".join(f"--pin {shlex.quote(signal)}=PIN" for signal in unknown)
            raise LedchipsError(
                f"the {image.mcu.title} has no pin {', '.join(map(repr, unknown))}; "
                f"say which of its pins, such as PB5 or 13, drives each: {example}"
            )
        wiring = wire(request.sheet, image.mcu, request.wires)
        drives = wire_levels(image.mcu, wiring, levels)
        self._circuit = Circuit(image, hertz, wiring, request.duration, request.stop_at_end, texts, drives)
        self.description = f"The {image.mcu.title} ran at {format_frequency(hertz)}, from power-on. {origin}".strip()
        self.reads_chain = bool(wiring.outputs)

    def start(self, on_text: Callable[[bytes], None], *, strict: bool) -> AvrRun:
        return AvrRun(self._circuit, on_text, strict=strict)


def _image_of(request: Request, mcu: str | None, hertz: int) -> tuple[Image, str]:
    """The firmware, and a sentence on what built it."""
    suffix = os.path.splitext(request.path)[1]
    if not (os.path.isdir(request.path) or suffix in SOURCE_SUFFIXES or suffix.lower() in TAB_SUFFIXES):
        if request.more_sources or request.includes or request.defines:
            raise LedchipsError(f"{request.path} is not C, C++ or a sketch, so it takes no more sources, -I or -D")
        return read_image(request.path, mcu), ""
    if mcu is None:
        raise LedchipsError(f"give --mcu to build {request.path} for an AVR, one of {', '.join(MCUS)}")
    sketch = gather(request.sources, request.includes)
    with announced_build(sketch.main.name):
        builder = Builder(sketch, find_mcu(mcu), hertz, request.defines)
        built = builder.build()
    return read_image(str(built), mcu, request.path), builder.description
