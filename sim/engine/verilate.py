"""Compiles one chip's exported Verilog, with library.cpp, into a cached library that serves every chain length."""

import ctypes
import hashlib
import json
import os
import platform
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

import ledchips.datasheet
import ledchips.gateware
from ledchips.datasheet import Datasheet
from ledchips.support.errors import LedchipsError
from ledchips.support.processes import failure_of
from ledchips.support.progress import say
from ledchips.support.tools import cached_build, cached_library, find_tool, search_path, toolchain_commands

REMEDY = "install Verilator 5.006 or later, g++ and make (Debian: apt install verilator g++ make)"

_HERE = Path(__file__).parent
_CFLAGS = "-std=c++17 -fPIC -fvisibility=hidden -fno-semantic-interposition"
_SOURCES = ("library.cpp", "chain.h", "chip.h", "shifting.h", "token.h")


def load_library(sheet: Datasheet) -> ctypes.CDLL:
    """The library for this chip, compiled now if no earlier run has."""
    if not find_tool("verilator"):
        _require_tools()
    generated = cached_build(f"{sheet.name}-{_fingerprint()}.json", lambda scratch: _generate(sheet, scratch))
    files: dict[str, str] = json.loads(generated.read_text(encoding="utf-8"))
    files |= {name: (_HERE / name).read_text(encoding="utf-8") for name in _SOURCES}
    # Siblings that differ only in their figures have the same files, and so share a library.
    verilator = os.stat(str(find_tool("verilator")))
    made_from = files, Path(__file__).read_bytes(), platform.machine(), verilator.st_size, verilator.st_mtime
    digest = hashlib.sha256(repr(made_from).encode()).hexdigest()[:16]
    return cached_library(f"engine-{digest}.so", lambda scratch: _compile(sheet, files, scratch))


def _require_tools() -> list[list[str]]:
    """The commands of the C++ compilers."""
    compilers = toolchain_commands("g++", "CXX", "c++", "clang++")
    found = {"verilator": find_tool("verilator"), "g++": compilers, "make": find_tool("make")}
    if missing := [name for name, tool in found.items() if not tool]:
        raise LedchipsError(f"the compiled engine lacks {' and '.join(missing)}; {REMEDY}")
    return compilers


def _make_variables(compiler: list[str]) -> list[str]:
    """The tools that go with a compiler, for Verilator's makefile."""
    linker, archiver = compiler, "ar"
    if conda := re.fullmatch(r"(.*-conda-linux-gnu-)[gc]\+\+", os.path.realpath(compiler[0])):
        # Its C++ library is newer than the system's, which NumPy may have loaded. Its plain ar cannot read -flto code.
        linker = [*compiler, "-static-libstdc++", "-static-libgcc", "-Wl,--exclude-libs,ALL"]
        archiver = f"{conda[1]}gcc-ar"
    return [f"CXX={shlex.join(compiler)}", f"LINK={shlex.join(linker)}", f"AR={shlex.quote(archiver)}"]


def _fingerprint() -> str:
    """Covers all that the generated files are made from. It reads sources because elaborating them takes a second."""
    gateware, datasheet = (Path(str(package.__file__)).parent for package in (ledchips.gateware, ledchips.datasheet))
    sources = [_HERE / name for name in ("wrapper.py", "backend.py")]
    sources.append(_HERE.parent / "traffic" / "layout.py")
    for folder in (gateware, gateware / "parts", gateware / "export", datasheet):
        sources += sorted(folder.glob("*.py"))
    digest = hashlib.sha256()
    for source in sources:
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _generate(sheet: Datasheet, scratch: Path) -> Path:
    from .wrapper import generated_files

    _require_tools()
    (scratch / "files.json").write_text(json.dumps(generated_files(sheet)), encoding="utf-8")
    return scratch / "files.json"


def _compile(sheet: Datasheet, files: dict[str, str], scratch: Path) -> Path:
    compilers = _require_tools()
    say(f"Compiling the {sheet.title} with Verilator; later runs reuse it.")
    for name, text in files.items():
        (scratch / name).write_text(text, encoding="utf-8")
    options = (
        "--cc --exe -O3 -Wno-fatal --no-timing --x-assign fast --x-initial fast --top-module wrapper --prefix Vcore"
    )
    link = ("-CFLAGS", _CFLAGS, "-LDFLAGS", "-shared -pthread", "-o", "chain.so")
    if cause := _call(scratch, ["verilator", *options.split(), *link, "--Mdir", ".", "core.v", "library.cpp"]):
        raise LedchipsError(f"Verilator (5.006 or later) could not compile the {sheet.title} in {scratch}: {cause}")

    # Verilator's makefile refuses a directory with a space in its name, though every path here is relative.
    make = ["make", "-s", "-B", "-j2", "-f", "Vcore.mk", "CURDIR=.", "OPT_GLOBAL=-O1", "OPT_FAST=-O2"]
    failures = []
    for compiler in compilers:
        if not (cause := _call(scratch, [*make, *_make_variables(compiler)])):
            return scratch / "chain.so"
        failures.append(f"{compiler[0]} could not compile the {sheet.title} in {scratch}: {cause}")
    raise LedchipsError(failures[0])


def _call(scratch: Path, command: Sequence[str]) -> str | None:
    # A make that called us must not hand its options to this one.
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "MFLAGS"))}
    return failure_of(command, cwd=scratch, env=environment | {"PATH": search_path(), "TMPDIR": "."})
