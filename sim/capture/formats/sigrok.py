"""sigrok sessions (.sr), versions 1 and 2: samples of `unitsize` bytes each, with probe 1 in the lowest bit."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ledchips.support.units import SECOND

from . import limits, source
from .archive import Archive, probe_names, stated_rate, whole_number
from .limits import CaptureError, quoted
from .numbers import picoseconds
from .reader import Probes, Reader, Rows, Signal, bits_type, wired

# The release of libsigrok that DSView's copy of it claims to be. The real one wrote sessions of version 1.
_DSVIEW = "0.2.0"


def read(archive: Archive, default_rate: Fraction | None) -> Reader:
    version = next(archive.blocks(["version"], 16), b"").strip() if "version" in archive.sizes else b"1"
    if version not in (b"1", b"2"):
        raise CaptureError(f"it is a sigrok session of version {quoted(version)}; save it as version 2, or export VCD")
    metadata = archive.settings("metadata")
    device = next((keys for keys in metadata.values() if "capturefile" in keys), {})
    names = probe_names(device)
    if not names:
        raise CaptureError("this sigrok session has no logic channel, only analog ones; record the pins as logic")
    unit = whole_number(device, "unitsize")
    limits.check_columns(8 * unit, "channels")
    if not unit:
        raise CaptureError("it gives its samples a size of 0 bytes")
    rate = stated_rate(device, default_rate)
    stem = device["capturefile"]
    members = [stem] if stem in archive.sizes else archive.numbered(f"{stem}-", 1)
    by_dsview = version == b"2" and metadata.get("global", {}).get("sigrok version") == _DSVIEW
    if by_dsview and _is_packed(archive, members, unit, names):
        signals = [Signal(name, bit) for bit, name in enumerate(names.values())]
        note = "The channels' numbers have gaps, which DSView's export closes up; they are read in their order."
        return replace(interleaved("sigrok session", signals, archive, members, unit, rate), notes=(note,))
    signals = [Signal(name, number - 1) for number, name in names.items() if 1 <= number <= 8 * unit]
    return interleaved("sigrok session", signals, archive, members, unit, rate)


def _is_packed(archive: Archive, members: list[str], unit: int, names: dict[int, str]) -> bool:
    """Whether the probes' numbers have gaps, but the samples use only as many low bits as there are probes."""
    if max(names) <= len(names) or len(names) > 8 * unit:
        return False
    for block in archive.blocks(members, max(source.BLOCK // unit, 1) * unit):
        samples = np.frombuffer(block, np.uint8, len(block) // unit * unit).reshape(-1, unit)
        if int.from_bytes(np.bitwise_or.reduce(samples).tobytes(), "little") >> len(names):
            return False
    return True


def interleaved(
    title: str, signals: list[Signal], archive: Archive, members: list[str], unit: int, rate: Fraction
) -> Reader:
    """Samples of `unit` bytes, in which a signal's net is the number of its bit."""
    total = sum(archive.sizes[member] for member in members) // unit
    end = picoseconds(np.array([total]), SECOND / rate)
    done = 0

    def rows(probes: Probes) -> Iterator[Rows]:
        nonlocal done
        # For each byte of a sample that has a probe: what each of its values adds to a row.
        tables: dict[int, np.ndarray] = {}
        masks: dict[int, int] = {}
        for slot, probe in wired(probes):
            byte, bit = divmod(probe.net, 8)
            table = tables.setdefault(byte, np.zeros(256, bits_type(probes)))
            table[np.arange(256) >> bit & 1 == 1] |= 1 << slot
            masks[byte] = masks.get(byte, 0) | 1 << bit
        high = None
        for block in archive.blocks(members, max(source.BLOCK // unit, 1) * unit):
            if len(block) % unit:
                raise CaptureError("it is cut short in the middle of a sample")
            samples = np.frombuffer(block, np.uint8).reshape(-1, unit)
            moved = np.zeros(len(samples), np.uint8)
            moved[0] = 1
            columns = {byte: np.ascontiguousarray(samples[:, byte]) for byte in masks}
            for byte, column in columns.items():
                moved[1:] |= (column[1:] ^ column[:-1]) & masks[byte]
            keep = np.flatnonzero(moved != 0)
            high = np.zeros(len(keep), bits_type(probes))
            for byte, table in tables.items():
                high |= table.take(columns[byte].take(keep))
            keep += done
            yield Rows(picoseconds(keep, SECOND / rate), high)
            done += len(samples)
        if done < total:
            raise CaptureError("it is cut short: it has fewer samples than it says")
        if high is not None:
            yield Rows(end, high[-1:])

    return Reader(title, signals, rows, float(rate), progress=lambda: done / max(total, 1))
