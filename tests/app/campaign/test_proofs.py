import threading
from dataclasses import replace

import pytest
from proving import finding, proved_run
from records import appendix_row, checked, daily_plan, run_of

from irpbench.auditing import audit
from irpbench.campaign import Execution, Rows, Task, read_grid, run_campaign, runner, validate
from irpbench.campaign.stored import stored_knowledge, stored_results, unsettled
from irpbench.campaign.task import SolveJob
from irpbench.campaign.warm_start import WarmStarts
from irpbench.problem import IrpbenchError, Settings
from irpbench.solving.result import task_key
from irpbench.verify import check

PROBLEM = appendix_row("H3low-1n5").problem
CHEAP, DEAR = sorted(
    (daily_plan(PROBLEM), daily_plan(PROBLEM, (1, 3, 5, 2, 4))),
    key=lambda plan: checked(PROBLEM, plan).check.cost,
)


def test_a_campaign_goes_on_from_a_partial_proof_and_stops_at_a_final_one(store):
    store.add_run(replace(proved_run(PROBLEM, 1, DEAR), task=task_key(PROBLEM, Settings())))
    task = Task(PROBLEM, Settings(), proof=True)
    assert unsettled([task], store) == [task]
    [result] = run_campaign([task], store, Execution(1)).results
    assert (result.status, result.bound_checked) == ("optimal", True)
    run = store.runs()[-1]
    assert (run.started_from, run.earlier_seconds, run.all_ours) == ("proof", 1.5, True)
    assert [proof.kept for proof in store.proofs()] == [False, True]
    [row] = audit(store, "H3low-1n5", vehicles=1, recheck_proofs=True)
    assert (row.verdict, row.bound_checked) == ("confirmed", True)

    longer = Task(PROBLEM, Settings(time_limit=99), proof=True)
    assert run_campaign([longer], store).skipped == 1
    assert stored_results([longer], stored_knowledge(store, [longer]))[longer.key].bound_checked
    assert unsettled([longer], store) == []
    forced = WarmStarts([longer], store, afresh=True)
    assert not forced.closed(longer) and forced.of(longer).task.resume is None


def test_tasks_are_handed_out_while_a_proof_is_being_checked(store, monkeypatch):
    tasks = [Task(appendix_row(f"H3low-{i}n5").problem, Settings(), True) for i in (1, 2, 3)]
    handed_out, all_out, help_for, record = [], threading.Event(), WarmStarts.of, SolveJob.record

    def counted(self, task):
        handed_out.append(task)
        if len(handed_out) == len(tasks):
            all_out.set()
        return help_for(self, task)

    def slow(task, attempt):
        assert all_out.wait(60)
        return record(task, attempt)

    monkeypatch.setattr(WarmStarts, "of", counted)
    monkeypatch.setattr(SolveJob, "record", slow)
    results = run_campaign(tasks, store, Execution(1)).results
    assert [result.bound_checked for result in results] == [True] * 3


def test_a_run_starts_only_from_our_own_work_and_only_when_asked(store):
    store.add_plans([checked(PROBLEM, CHEAP)])
    store.add_runs(
        [
            run_of(PROBLEM, DEAR),
            run_of(PROBLEM, CHEAP, source="lab-c"),
            replace(proved_run(PROBLEM, 1, CHEAP), warm_start=True),
        ]
    )
    plain, proving = Task(PROBLEM, Settings()), Task(PROBLEM, Settings(), True)
    helped = replace(proving, from_best=True)
    starts = WarmStarts([plain, proving, helped], store, afresh=False)
    assert len({plain.key, proving.key, helped.key}) == 3
    assert starts.of(plain).task == plain
    given = starts.of(helped)
    assert (given.task.start, given.task.resume, given.task.key) == (DEAR, None, helped.key)
    run = given.noted(run_of(PROBLEM, DEAR))
    assert (run.started_from, run.total_seconds, run.all_ours) == ("plan", 3.0, True)
    assert not starts.of(proving).noted(run_of(PROBLEM, CHEAP)).all_ours


@pytest.mark.parametrize(("capacity", "fits"), [(192, True), (10, False)])
def test_a_plan_for_larger_vehicles_gets_new_quantities_if_its_routes_can_do(store, capacity, fits):
    store.add_run(run_of(PROBLEM, CHEAP))
    smaller = replace(PROBLEM, instance=replace(PROBLEM.instance, capacities=(capacity,)))
    assert not check(smaller, CHEAP).valid
    task = Task(smaller, Settings(), from_best=True)
    start = WarmStarts([task], store, afresh=False).of(task).task.start
    assert (start is not None) == fits
    if fits:
        assert check(smaller, start).exactly_valid
        assert check(smaller, start).breakdown.travel == check(PROBLEM, CHEAP).breakdown.travel


def test_the_quick_selection_is_solved_live_whatever_proofs_the_store_has(store, monkeypatch):
    def stop(processes, scheduler):
        raise IrpbenchError("about to solve")

    rows = Rows(vehicles=[1], customers=[5], periods=[3])
    store.add_plans(checked(c.problem, daily_plan(c.problem)) for c in rows.claims())
    store.add_proofs(finding(record.problem, record.check.cost) for record in store.plans())
    store.add_runs(
        run_of(c.problem, task=task.key)
        for c in rows.claims()
        if not (task := rows.spread(c, Settings())).proof
    )
    monkeypatch.setattr(runner, "open_pool", stop)
    assert validate(store, rows, proofs=True).campaign.skipped == 10
    with pytest.raises(IrpbenchError, match="about to solve"):
        validate(store, rows)


def test_what_cannot_be_proved_is_refused_before_any_run(store):
    tasks = [Task(PROBLEM, Settings(engine), True) for engine in ("auto", "scip")]
    with pytest.raises(IrpbenchError, match="--engine scip cannot write a proof"):
        run_campaign(tasks, store)
    assert store.runs() == ()


def test_a_file_asks_for_proofs_and_covers_the_challenge(tmp_path):
    path = tmp_path / "all.toml"
    path.write_text('instances = "?_abs1n5_*"\nproofs = true\nfrom_best = true\n')
    tasks = read_grid(path).tasks()
    assert len(tasks) == 16 and all(task.proof and task.from_best for task in tasks)


def test_the_quick_selection_has_proofs_and_both_other_engines():
    pytest.importorskip("cplex")
    rows = Rows()
    kinds = {
        (t.settings.engine, t.proof) for c in rows.claims() if (t := rows.spread(c, Settings()))
    }
    assert kinds == {("auto", True), ("scip", False), ("cplex", False)}
