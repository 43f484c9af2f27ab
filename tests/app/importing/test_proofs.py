from dataclasses import replace

import pytest
from proving import bare_proof, finding, proved_run
from records import appendix_row, claim_of, daily_plan, new_store, shop, tamper

from irpbench.auditing import audit, best
from irpbench.checking import batch
from irpbench.exporting.choice import Choice
from irpbench.exporting.files import export_proofs
from irpbench.importing import import_plans
from irpbench.importing.proofs import import_proofs
from irpbench.importing.stores import import_store
from irpbench.problem import InputError
from irpbench.problem.claim import Source

PROBLEM = appendix_row("H3low-1n5").problem
TRUE, FALSE = PROBLEM.initial_holding, 1500


def standing(store, **options):
    [row] = audit(store, "H3low-1n5", vehicles=1, store_only=True, **options)
    return row.verdict, row.lower_bound, row.bound_checked


def test_proofs_come_in_checked_and_go_out_unchanged(tmp_path):
    store, folder = new_store(tmp_path), tmp_path / "in"
    folder.mkdir()
    good = bare_proof(PROBLEM, TRUE, daily_plan(PROBLEM))
    (folder / "good").write_bytes(good.data)
    (folder / "false").write_bytes(bare_proof(PROBLEM, FALSE).data)
    (folder / "cut").write_bytes(good.data[:40])
    (folder / "stranger").write_bytes(bare_proof(shop(), 1).data)
    (folder / "text").write_text("hello")
    done = import_proofs(store, folder, "lab-c")
    assert (done.added, len(done.invalid), len(done.refused)) == (2, 1, 3)
    assert all(error.file.startswith(str(folder)) for error in done.refused)
    assert standing(store) == ("open", TRUE, True)
    assert [record.plan for record in store.plans()] == [good.plan]
    assert import_proofs(store, folder, "lab-c", about="A tree", credit="Lab C").added == 0
    assert store.sources()[-1] == Source("lab-c", "A tree", credit="Lab C")
    [path] = export_proofs(Choice(store), tmp_path / "out")
    assert path.read_bytes() == good.data
    assert "import proofs" in str(import_plans(store, path, "lab-c").refused[0])


def test_a_colleagues_findings_are_not_taken_over(tmp_path):
    ours, theirs = new_store(tmp_path), new_store(tmp_path, "theirs.duckdb")
    theirs.add_run(proved_run(PROBLEM, TRUE))
    theirs.add_proofs([finding(PROBLEM, FALSE, data=bare_proof(PROBLEM, FALSE).data)])
    theirs.add_proofs([finding(PROBLEM, FALSE + 1, "lab-d")])
    assert standing(theirs)[0] == "refuted"
    done = import_store(ours, theirs.path, "theirs")
    assert (done.proofs_checked, len(done.refusals)) == (2, 1)
    assert standing(ours) == ("open", TRUE, True)


def test_an_audit_checks_proofs_again_only_when_asked(tmp_path):
    store = new_store(tmp_path)
    store.add_runs([proved_run(PROBLEM, TRUE - 1), proved_run(PROBLEM, TRUE)])
    assert audit(store, recheck_proofs=True).warnings == ()
    tamper(store, f"UPDATE proofs SET exact_lower_bound = '{FALSE}' WHERE NOT kept")
    assert standing(store)[0] == "refuted"
    assert standing(store, recheck_proofs=True) == standing(store) == ("open", TRUE, True)
    tamper(store, "UPDATE proof_files.small SET data = 'x'")
    assert standing(store, recheck_proofs=True) == ("open", None, False)
    assert not best(store, "H3low-1n5", vehicles=1)[0].bound_checked


@pytest.mark.parametrize("lot_bytes", [1, 2**19])
def test_processes_give_the_same_findings_in_the_same_order(monkeypatch, lot_bytes):
    proofs = [bare_proof(PROBLEM, bound) for bound in (TRUE, FALSE, 1)]
    proofs.append(replace(proofs[0], data=proofs[0].data[:-9]))
    offers = [batch.Offered(PROBLEM, proof, "lab-c") for proof in proofs]
    offers = [*offers, batch.Offered(shop(), bare_proof(shop(), 0), "lab-c")] * 6
    alone = list(batch.check_all(offers, 1))
    monkeypatch.setattr(batch, "_BYTES_IN_A_LOT", lot_bytes)
    monkeypatch.setattr(batch, "_BYTES_WORTH_A_PROCESS", 0)
    assert list(batch.check_all(offers, 2)) == alone
    assert [offer for offer, _ in alone] == offers
    assert [found.valid for _, found in alone] == [True, False, True, False, True] * 6


def test_neighbours_on_one_map_share_a_process_until_their_files_are_large(monkeypatch):
    problems = [PROBLEM, appendix_row("H3high-1n5").problem, PROBLEM, shop(), PROBLEM]
    offers = [batch.Offered(problem, bare_proof(PROBLEM, 1), "lab-c") for problem in problems]
    assert [len(lot) for lot in batch._lots(offers)] == [3, 1, 1]
    monkeypatch.setattr(batch, "_BYTES_IN_A_LOT", 2 * len(offers[0].proof.data))
    assert [len(lot) for lot in batch._lots(offers)] == [2, 1, 1, 1]


def test_a_sheets_name_selects_the_sources_of_its_methods(tmp_path):
    store = new_store(tmp_path)
    for name in ("ks/a", "ks/b", "ksx"):
        store.add_claims(Source(name), [claim_of(shop(), "100.00")])
    assert [row.source for row in audit(store, source="ks")] == ["ks/a", "ks/b"]
    assert [row.source for row in audit(store, source="ks/b")] == ["ks/b"]
    with pytest.raises(InputError, match="no source 'k'"):
        audit(store, source="k")


def test_a_proof_that_memory_does_not_suffice_for_is_not_called_invalid(tmp_path, monkeypatch):
    def short_of_memory(*_):
        raise MemoryError

    store, file = new_store(tmp_path), tmp_path / "good.proof"
    file.write_bytes(bare_proof(PROBLEM, TRUE).data)
    import_proofs(store, file, "lab-c")
    before = store.proofs()
    monkeypatch.setattr("irpbench.verify.proofs.checker._finding", short_of_memory)
    done = import_proofs(store, file, "lab-d")
    assert done.records == () and "good.proof: the proof is left unchecked" in str(done.refused[0])
    with pytest.raises(InputError, match="memory ran out"):
        audit(store, "H3low-1n5", recheck_proofs=True)
    assert store.proofs() == before and before[0].kept
