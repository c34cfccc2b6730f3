"""Writes what the eye would see of a panel, as a PNG or an animated GIF."""

import math
import os
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import IO, TYPE_CHECKING, Literal

import numpy as np

from ledchips.support.errors import LedchipsError
from ledchips.support.progress import Stage

from .canvas import Canvas, cell_width
from .measured import Brightness, Film, Light
from .placement import Placement

if TYPE_CHECKING:
    from PIL.Image import Image

#: A GIF counts time in hundredths of a second, and browsers slow down a frame that lasts only one.
_TICK_PS, _LEAST_TICKS, _MOST_TICKS = 10**10, 2, 65_535
_MOST_FRAMES = 1000
#: The colours that a palette is chosen from, since the choice is slow.
_MOST_SAMPLES = 2048
#: Of a whole picture or film. Pillow holds every frame of a GIF, at a byte a pixel.
_MOST_PIXELS = 64_000_000
_MOST_PIXELS_A_FRAME, _MOST_PIXELS_A_LINE = 16_000_000, 32_768


def write_picture(file: IO[bytes], kind: Literal["png", "gif"], placement: Placement, light: Light) -> None:
    """A PNG shows the light's still. A GIF plays its film at true speed, over and over."""
    from PIL import Image

    if kind == "png":
        canvas = fitting_canvas(placement)
        Image.fromarray(canvas.colours(light.still)[canvas.spots]).save(file, "PNG")
    elif kind == "gif":
        most = min(_MOST_FRAMES, max(1, _MOST_PIXELS // (placement.width * placement.height)))
        frames = _frames(light.film, most)
        canvas = fitting_canvas(placement, len(frames))
        looks, durations = _film(canvas, light.film, frames)
        with Stage("Writing the film") as stage:
            rest = (_image(canvas, *look) for look in stage.through(looks[1:]))
            # Pillow's optimising of palettes takes far longer than all else.
            image = _image(canvas, *looks[0])
            image.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0, optimize=False)
    else:
        raise LedchipsError(f"a picture is a png or a gif, not {kind!r}")


def fitting_canvas(placement: Placement, frames: int = 1) -> Canvas:
    pixels = min(_MOST_PIXELS // frames, _MOST_PIXELS_A_FRAME)
    widest = math.isqrt(pixels // (placement.width * placement.height * (2 if placement.has_digits else 1)))
    return Canvas(placement, max(1, min(cell_width(placement), widest, _MOST_PIXELS_A_LINE // placement.width)))


def _frames(film: Film, most: int) -> list[tuple[slice, int]]:
    """For each frame of the GIF, the stills that it gathers and its length in ticks."""
    ticks = np.rint((film.times - film.times[0]) / _TICK_PS).astype(int).tolist()
    changes = list(_changes(film))
    least = _LEAST_TICKS if len(changes) < most else max(_LEAST_TICKS, math.ceil(ticks[-1] / most))
    starts = [0]
    for still in changes:
        if min(ticks[still] - ticks[starts[-1]], ticks[-1] - ticks[still]) >= least:
            starts.append(still)
    return [
        (slice(start, end), max(ticks[end] - ticks[start], _LEAST_TICKS))
        for start, end in pairwise([*starts, len(film.stills)])
    ]


def _changes(film: Film) -> Iterator[int]:
    return (n for n, (before, after) in enumerate(pairwise(film.stills), 1) if not np.array_equal(before, after))


def _gathered(film: Film, stills: slice) -> Brightness:
    lengths = np.maximum(np.diff(film.times[stills.start : stills.stop + 1]), 1)
    return np.tensordot((lengths / lengths.sum()).astype(np.float32), film.stills[stills], 1)


def _film(canvas: Canvas, film: Film, frames: list[tuple[slice, int]]) -> tuple[list[tuple[bytes, bytes]], list[int]]:
    """The GIF's images, as `_reduced` has them, and their milliseconds. Frames that look the same become one."""
    looks, durations = [], []
    with Stage("Drawing the film") as stage:
        for look, alike in groupby(stage.through(frames), lambda frame: _reduced(canvas, _gathered(film, frame[0]))):
            looks.append(look)
            durations.append(10 * min(sum(ticks for _, ticks in alike), _MOST_TICKS))
    return looks, durations


def _reduced(canvas: Canvas, brightness: Brightness) -> tuple[bytes, bytes]:
    """A palette of at most 256 colours, and each spot's entry in it. The board keeps its own colour."""
    from PIL import Image

    colours = canvas.colours(brightness)
    spots = Image.fromarray(colours[None, :-1])
    if spots.getcolors(_MOST_SAMPLES):
        reduced = spots.quantize(255)
    else:
        sample = spots.resize((_MOST_SAMPLES, 1), Image.Resampling.NEAREST)
        reduced = spots.quantize(palette=sample.quantize(255), dither=Image.Dither.NONE)
    palette = bytes(reduced.getpalette() or [])[: 3 * 255]
    return palette + colours[-1].tobytes(), reduced.tobytes() + bytes([len(palette) // 3])


def _image(canvas: Canvas, palette: bytes, entries: bytes) -> "Image":
    from PIL import Image

    image = Image.fromarray(np.frombuffer(entries, np.uint8)[canvas.spots])
    image.putpalette(palette)
    return image


def picture_kind(path: str | os.PathLike[str]) -> Literal["png", "gif"]:
    """Which of the two a file's name asks for."""
    name = os.fspath(path)
    if not name.lower().endswith((".png", ".gif")):
        raise LedchipsError(f"a picture's name ends in .png, for a still, or in .gif, for a film; {name!r} does not")
    return "png" if name.lower().endswith(".png") else "gif"
