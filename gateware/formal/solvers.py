"""Running Yosys and z3 directly. Where a few short runs are enough, they cost a fraction of what sby's do."""

from collections.abc import Callable, Iterable
from pathlib import Path

from ledchips.support.errors import LedchipsError
from ledchips.support.files import writing
from ledchips.support.wasm import discard_after_crash

from .sby import YOSYS, run_tool


class Solvers:
    """The tools, in a scratch directory. An error says that they could not do the `task`."""

    def __init__(self, scratch: Path, task: str, waiting: Callable[[str], None]) -> None:
        self._scratch = scratch
        self._task = task
        self._waiting = waiting

    def yosys(self, commands: Iterable[str], patience: float | None = None) -> str:
        """The log; an empty one if the patience ran out."""
        self.write("job.ys", "\n".join([*commands, ""]))
        command = [YOSYS, "-q", "-l", "job.log", "job.ys"]
        status, errors = run_tool(command, self._scratch, self._waiting, patience)
        if status and discard_after_crash(YOSYS, status):
            status, errors = run_tool(command, self._scratch, self._waiting, patience)
        if status:
            cause = errors.strip().rpartition("\n")[2]
            raise LedchipsError(f"Yosys could not {self._task}: {cause}")
        return "" if status is None else self.read("job.log")

    def z3(self, problem: str, questions: int) -> list[bool]:
        """Whether each of the problem's questions has a solution."""
        self.write("job.smt2", problem)
        answers = run_tool(["z3", "job.smt2"], self._scratch, self._waiting)[1].split()
        if len(answers) != questions or not {*answers} <= {"sat", "unsat"}:
            raise LedchipsError(f"z3 could not {self._task}: {' '.join(answers)[:200]}")
        return [answer == "sat" for answer in answers]

    def read(self, name: str) -> str:
        return (self._scratch / name).read_text(encoding="utf-8", errors="replace")

    def write(self, name: str, text: str) -> None:
        with writing(self._scratch / name):
            (self._scratch / name).write_text(text, encoding="utf-8")
