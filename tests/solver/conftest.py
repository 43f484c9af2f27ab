import pytest

from irpbench.solver.heuristic import annealer, search


@pytest.fixture
def step_clock(monkeypatch):
    """The heuristic's time passes by its steps, so that a seed gives one path on any machine."""
    advance, taken = annealer.advance, 0

    def counting(state, task, steps, plan):
        nonlocal taken
        taken += steps
        return advance(state, task, steps, plan)

    monkeypatch.setattr(annealer, "advance", counting)
    for module in (annealer, search):
        monkeypatch.setattr(module, "perf_counter", lambda: taken / 20_000)
