"""One thread against two on each engine: time to a proof, and cores in use.

Run: python benchmarks/threads.py
"""

import time

import irpbench
from irpbench.solver import warm_up

ROWS = (("H6high-2n10", 2), ("H6low-3n10", 2), ("H3high-5n20", 5))  # within the Community limit


def main() -> None:
    warm_up()
    for engine in ("scip", "cplex"):
        for threads in (1, 2):
            began, used = time.perf_counter(), time.process_time()
            problems = (irpbench.load(label, vehicles=k) for label, k in ROWS)
            results = [irpbench.solve(p, engine=engine, threads=threads) for p in problems]
            seconds = time.perf_counter() - began
            proved = sum(result.status == "optimal" for result in results)
            print(
                f"{engine}, --threads {threads}: {proved} of {len(ROWS)} proved, {seconds:.1f} s, "
                f"{(time.process_time() - used) / seconds:.2f} cores in use",
                flush=True,
            )


if __name__ == "__main__":
    main()
