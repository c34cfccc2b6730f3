import pytest

from ledchips.gateware import catalog
from ledchips.gateware.export.netlist import lower
from tests.helpers import tool


@pytest.fixture
def solver():
    """Needs the 'prove' extra."""
    tool("yowasp-sby")
    tool("z3")


@pytest.fixture
def break_core(monkeypatch):
    """A function that lets `fault(core, m)` add statements to a chip's core; in Amaranth the last assignment wins."""

    def break_(chip, fault):
        class Broken(catalog.find_core(chip)):
            def elaborate(self, platform):
                m = super().elaborate(platform)
                fault(self, m)
                return m

        monkeypatch.setitem(catalog._cores, chip, Broken)

    # The exporter keeps netlists by the chip's name, and a broken one must reach no other test.
    lower.cache_clear()
    yield break_
    lower.cache_clear()
