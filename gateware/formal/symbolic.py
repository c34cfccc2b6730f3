"""A core's exported Verilog as a simulator sees it, but with unknown values: SMT-LIB terms for z3.

Yosys cuts the registers out of the module, which leaves its logic as one function. A state is that function's
argument: the inputs and the registers. The registers are whichever Yosys finds, so none can be forgotten.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

#: From core.v to the two files that `Machine` takes.
SCRIPT = (
    "read_verilog -noautowire core.v",
    "hierarchy -auto-top",
    "rename -top core",
    "proc",
    "rename -wire -suffix _ff t:$adff",
    "write_json core.json",
    "expose -sep _ -evert t:$adff",
    "select -assert-none t:$*ff* t:$*latch* t:$mem*",
    "expose w:* w:$* %d i:* %d",
    "write_functional_smt2 core.smt2",
)
#: How often registers may clock or reset one another after a pin has moved. A scene checks that it is enough.
ROUNDS = 3


@dataclass(frozen=True)
class Term:
    """An unsigned word. A condition is one bit."""

    text: str
    width: int = 1

    def _apply(self, operator: str, other: "Term | int") -> "Term":
        operand = other if isinstance(other, Term) else constant(other, self.width)
        return Term(f"({operator} {self.text} {operand.text})", self.width)

    def _compare(self, operator: str, other: "Term | int") -> "Term":
        return Term(f"(ite {self._apply(operator, other).text} #b1 #b0)")

    def __and__(self, other: "Term") -> "Term":
        return self._apply("bvand", other)

    def __or__(self, other: "Term") -> "Term":
        return self._apply("bvor", other)

    def __xor__(self, other: "Term") -> "Term":
        return self._apply("bvxor", other)

    def __add__(self, other: int) -> "Term":
        return self._apply("bvadd", other)

    def __invert__(self) -> "Term":
        return Term(f"(bvnot {self.text})", self.width)

    def __lt__(self, other: "Term | int") -> "Term":
        return self._compare("bvult", other)

    def __ge__(self, other: "Term | int") -> "Term":
        return ~(self < other)

    def equals(self, other: "Term | int") -> "Term":
        return self._compare("=", other)

    def choose(self, if_high: "Term", if_low: "Term") -> "Term":
        return Term(f"(ite (= {self.text} #b1) {if_high.text} {if_low.text})", if_high.width)

    def followed_by(self, lower: "Term") -> "Term":
        return Term(f"(concat {self.text} {lower.text})", self.width + lower.width)

    def part(self, low: int, width: int = 1) -> "Term":
        return Term(f"((_ extract {low + width - 1} {low}) {self.text})", width)


LOW, HIGH = Term("#b0"), Term("#b1")


def constant(value: int, width: int) -> Term:
    return Term(f"(_ bv{value} {width})", width)


def every(conditions: Iterable[Term]) -> Term:
    return reduce(Term.__and__, conditions, HIGH)


class Machine:
    """The core's names and widths, and in `text` the definitions that its scenes use."""

    def __init__(self, module: Any, logic: str) -> None:
        self.widths = {name: len(net["bits"]) for name, net in module["netnames"].items()}
        ports = module["ports"]
        self.inputs = [name for name in ports if ports[name]["direction"] == "input"]
        self.outputs = [name for name in ports if name not in self.inputs]
        cells = module["cells"].items()
        self._cells = {name.removesuffix("_ff"): cell["parameters"] for name, cell in cells if cell["type"] == "$adff"}
        self.registers = list(self._cells)
        self.first_values = {name: int(module["netnames"][name]["attributes"]["init"], 2) for name in self.registers}
        #: What a state consists of, in order: by the Verilog's name, the function's.
        self.fields = {it.removesuffix("_ff_Q"): it for it in re.findall(r"\(core_Inputs_(\w+) \(_ BitVec", logic)}
        self.text = logic + self._moves()

    def _moves(self) -> str:
        """`round` lets each register act on its edge and its reset; `settle` repeats that."""
        values = []
        for name, field in self.fields.items():
            value = f"(core_Inputs_{field} now)"
            if cell := self._cells.get(name):
                pin = f"core_Outputs_{name}_ff"
                rising, active = (int(cell[key], 2) for key in ("CLK_POLARITY", "ARST_POLARITY"))
                edge = f"(and (not (= ({pin}_CLK old) ({pin}_CLK new))) (= ({pin}_CLK new) #b{rising}))"
                value = f"(ite {edge} ({pin}_D new) {value})"
                value = f"(ite (= ({pin}_ARST new) #b{active}) #b{cell['ARST_VALUE']} {value})"
            values.append(value)
        rounds = "(let ((before now) (now (round before now))) " * ROUNDS
        return f"""
(define-fun wires ((now core_Inputs)) core_Outputs (first (core now core_State)))
(define-fun round ((before core_Inputs) (now core_Inputs)) core_Inputs
    (let ((old (wires before)) (new (wires now))) (core_Inputs {" ".join(values)})))
(define-fun settle ((before core_Inputs) (now core_Inputs)) core_Inputs {rounds} now{")" * ROUNDS})
(define-fun round_more ((before core_Inputs) (now core_Inputs)) core_Inputs {rounds} (round before now){")" * ROUNDS})
"""


class Scene:
    """Some states, what is assumed of them, and what is claimed."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.definitions: list[str] = []
        self.assumptions: list[Term] = []
        self.claims: list[tuple[str, Term]] = []
        self.at_power_on: list[Term] = []  # what would make the free states those of a new chip

    def claim(self, fault: str, *conditions: Term) -> None:
        """`fault` says what is wrong if one of them can be false. Each is a question of its own, which is faster."""
        self.claims += ((fault, condition) for condition in conditions)

    def free(self, width: int = 1) -> Term:
        name = f"free{len(self.definitions)}"
        self.definitions.append(f"(declare-const {name} (_ BitVec {width}))")
        return Term(name, width)

    def any_levels(self, *pins: str) -> dict[str, Term]:
        return {pin: self.free(self.machine.widths[pin]) for pin in pins}

    def define(self, text: str) -> "State":
        name = f"state{len(self.definitions)}"
        self.definitions.append(f"(define-fun {name} () core_Inputs {text})")
        return State(self, name)

    def build(self, values: Mapping[str, Term]) -> "State":
        return self.define(f"(core_Inputs {' '.join(values[name].text for name in self.machine.fields)})")

    def questions(self, cases: Iterable[Term]) -> str:
        """For z3: whether each case can arise under the assumptions."""
        lines = [self.machine.text, *self.definitions, *(f"(assert (= {it.text} #b1))" for it in self.assumptions)]
        lines += (f"(push) (assert (= {case.text} #b1)) (check-sat-using qfbv) (pop)" for case in cases)
        return "\n".join([*lines, ""])

    def any_state(self, given: Mapping[str, Term]) -> "State":
        """Any state at rest, with `por` low and the given inputs. A given register has its value unless it is reset."""
        machine = self.machine
        state = self.build(self.any_levels(*machine.fields) | {"por": LOW, **given}).after_resets()
        self.at_power_on += (state[name].equals(value) for name, value in machine.first_values.items())
        return state


@dataclass(frozen=True)
class State:
    scene: Scene
    name: str

    def __getitem__(self, name: str) -> Term:
        """A port, a register or a wire."""
        machine = self.scene.machine
        if name in machine.fields:
            return Term(f"(core_Inputs_{machine.fields[name]} {self.name})", machine.widths[name])
        return Term(f"(core_Outputs_{name} (wires {self.name}))", machine.widths[name])

    def flag(self, name: str) -> Term:
        """Whether the core has this signal, and it is not zero."""
        return ~self[name].equals(0) if name in self.scene.machine.widths else LOW

    def write(self, values: Mapping[str, Term]) -> "State":
        """The state with these values in place, before anything reacts."""
        return self.scene.build({name: self[name] for name in self.scene.machine.fields} | dict(values))

    def move(self, values: Mapping[str, Term]) -> "State":
        """The state once the core has reacted to them. An edge samples the inputs that move with it as they now are."""
        return self.scene.define(f"(settle {self.name} {self.write(values).name})")

    def settles(self, values: Mapping[str, Term]) -> Term:
        """Whether `move` follows the reaction to its end."""
        return self.move(values).matches(self.scene.define(f"(round_more {self.name} {self.write(values).name})"))

    def commutes(self, one: Mapping[str, Term], other: Mapping[str, Term]) -> Term:
        """Whether the two moves may come in either order."""
        return self.move(one).move(other).matches(self.move(other).move(one))

    def after_resets(self) -> "State":
        return self.scene.define(f"(round {self.name} {self.name})")

    def at_rest(self) -> Term:
        """Whether each register that is held in reset has the value which that gives it."""
        return self.matches(self.after_resets())

    def matches(self, other: "State", names: Iterable[str] | None = None) -> Term:
        """Whether these signals are the same in both; by default, all registers."""
        names = self.scene.machine.registers if names is None else names
        return every(self[name].equals(other[name]) for name in names)
