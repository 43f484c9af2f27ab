import pytest

from irpbench.solver.heuristic import annealer, search


@pytest.fixture
def step_clock(monkeypatch):
    """The heuristic's time passes by its steps, so that a seed gives one path on any machine."""
    taken = 0

    def counting(advance):
        def counted(self, task, steps, plan):
            nonlocal taken
            taken += steps
            return advance(self, task, steps, plan)

        return counted

    for kind in (annealer.ScheduleAnnealer, annealer.NetworkAnnealer):
        monkeypatch.setattr(kind, "_advance", counting(kind._advance))
    for module in (annealer, search):
        monkeypatch.setattr(module, "perf_counter", lambda: taken / 20_000)
