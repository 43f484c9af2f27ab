"""What holds for every kind of job."""

import os
import subprocess
import sys
from contextlib import closing

import psutil
import pytest
from toy_jobs import ReadInput, load
from toy_solver import gone, until

from irpbench.workers import open_pool, pool
from irpbench.workers.job import GB


def test_a_job_finds_its_input_empty_and_no_thread_waiting_on_it():
    with closing(open_pool(1)) as workers:
        answers = [workers.submit(ReadInput(load=load, seconds=30)).result() for _ in range(2)]
    assert [(a.value.text, a.value.readers) for a in answers] == [("", [])] * 2


def test_workers_share_the_memory_of_their_container(monkeypatch):
    monkeypatch.setattr(pool, "total_memory", lambda: 4 * GB)
    with closing(open_pool(2)) as workers:
        assert workers.submit(ReadInput(load=load)).result().value.memory == pytest.approx(1.8)


@pytest.mark.skipif(sys.platform != "linux", reason="relies on Linux's signals")
def test_checker_processes_end_with_a_killed_parent():
    script = """if True:
        import sys, time
        from irpbench.checking import batch
        from proving import bare_proof
        from toy_solver import toy_problem

        def offers():
            for demand in range(1, 1000):
                problem = toy_problem(demand=demand)
                yield batch.Offered(problem, bare_proof(problem, 0), "lab")

        batch._BYTES_WORTH_A_PROCESS = batch._BYTES_IN_A_LOT = 1
        findings = batch.check_all(offers(), jobs=2)
        print(next(findings)[1].valid, flush=True)
        time.sleep(120)
    """
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as parent:
        try:
            assert parent.stdout.readline() == b"True\n"
            checkers = [child.pid for child in psutil.Process(parent.pid).children()]
        finally:
            parent.kill()
    assert checkers and until(lambda: gone(checkers), seconds=30)
