"""The C harness around simavr, compiled on first use."""

import ctypes
import hashlib
import os
import platform
import re
import shlex
import subprocess
from ctypes import c_char_p, c_int, c_uint64, c_void_p
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ledchips.support.errors import LedchipsError
from ledchips.support.processes import failure_of, running
from ledchips.support.progress import say
from ledchips.support.tools import cached_library, toolchain_commands

REMEDY = "running firmware needs gcc and simavr with its headers (Debian: apt install gcc simavr libsimavr-dev)"

#: The harness reaches into simavr's structures and reads its messages, so each version needs trying.
VERSIONS = ("1.6", "1.7", "1.8")

_HERE = Path(__file__).parent
_CFLAGS = ("-std=gnu11", "-O2", "-flto", "-fPIC", "-shared", "-fvisibility=hidden")

# The functions that take anything but ints.
_SIGNATURES = {
    "harness_open": [c_int, c_char_p, c_int, c_int],
    "harness_load": [c_char_p, c_int, c_char_p, c_int],
    "harness_add_gap": [c_int, c_int, c_int, c_char_p],
    "harness_set_sample": [c_uint64],
    "harness_set_orders": [c_void_p],
    "harness_add_chain": [c_void_p, c_void_p, c_void_p, c_int, c_int, c_void_p, c_void_p, c_int],
    "harness_set_inputs": [c_void_p, c_int],
    "harness_set_text": [c_char_p, c_int],
    "harness_run": [c_uint64, c_uint64],
}


class _Simavr(NamedTuple):
    command: tuple[str, ...]  # a compiler that finds it, with its flags
    headers: bytes  # preprocessed


def load_harness() -> ctypes.CDLL:
    """The library. Its state is global, so only a child process may call it."""
    # These say where simavr is, when it is not in the system's own directories.
    flags = [*shlex.split(os.getenv("CPPFLAGS", "")), *shlex.split(os.getenv("LDFLAGS", ""))]
    flags += [f"-Wl,-rpath,{os.path.abspath(flag[2:])}" for flag in flags if re.match(r"-L[^,]+$", flag)]
    compilers = toolchain_commands("gcc", "CC", "cc", "clang")
    if not compilers:
        raise LedchipsError(f"gcc is not installed; {REMEDY}")
    simavr = _find_simavr(tuple((*compiler, *_CFLAGS, *flags) for compiler in compilers))
    digest = hashlib.sha256(repr((platform.machine(), _CFLAGS, flags)).encode() + simavr.headers)
    for source in sorted(_HERE.glob("*.[ch]")):
        digest.update(source.read_bytes())
    library = cached_library(f"avr-{digest.hexdigest()[:16]}.so", lambda scratch: _compile(scratch, simavr))
    for name, arguments in _SIGNATURES.items():
        getattr(library, name).argtypes = arguments
    return library


@cache
def _find_simavr(commands: tuple[tuple[str, ...], ...]) -> _Simavr:
    """conda's compiler does not see the system's headers, nor the system's conda's."""
    for command in commands:
        probe = [*command, "-E", "-P", str(_HERE / "version.h")]
        with running(probe, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            headers = process.communicate()[0]
        if not process.returncode:
            _check_version(headers.split()[-1].decode(errors="replace").strip('"'))
            return _Simavr((*command, *["-DSIMAVR_HAS_BIT_IO"] * (b"bit_io[" in headers)), headers)
    raise LedchipsError(f"simavr's headers are not installed; {REMEDY}")


def _check_version(version: str) -> None:
    if version.removeprefix("v").partition("+")[0] in VERSIONS:  # Debian adds +dfsg
        return
    supported = f"install one of {', '.join(VERSIONS)}, and set CPPFLAGS and LDFLAGS if it is in a folder of its own"
    if not re.search(r"\d", version):
        cause = "as when it was made with neither git nor SIMAVR_VERSION"
        raise LedchipsError(f"the installed simavr does not say its version, {cause}; {supported}")
    raise LedchipsError(f"simavr {version} is not supported; {supported}")


def _compile(scratch: Path, simavr: _Simavr) -> Path:
    say("Compiling the simavr harness; later runs reuse it.")
    command = [*simavr.command, "-o", str(scratch / "harness.so"), *map(str, sorted(_HERE.glob("*.c"))), "-lsimavr"]
    if cause := failure_of(command, env=os.environ | {"TMPDIR": str(scratch)}):
        remedy = f"; {REMEDY}" if "-lsimavr" in cause else ""
        raise LedchipsError(f"{command[0]} could not build the simavr harness in {scratch}: {cause}{remedy}")
    return scratch / "harness.so"
