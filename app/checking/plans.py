"""Plan files: read them, check them against a problem, and write them."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

from irpbench.checking.repair import Repair, repair
from irpbench.loading.options import options_of
from irpbench.outputs import Destination, OutputKind
from irpbench.problem import Check, InputError, Number, Plan, Problem, Route, Violation
from irpbench.problem.certificate import Certificate, Submission
from irpbench.problem.fingerprint import problem_fingerprint
from irpbench.problem.formats.decoding import decode
from irpbench.problem.formats.detect import each_plan, whole_plans
from irpbench.problem.formats.documents import is_json
from irpbench.problem.formats.json_plan import certificate_to_json
from irpbench.problem.formats.numerals import quote
from irpbench.problem.formats.proof_file import is_proof, read_proof
from irpbench.problem.formats.strict import check_layout
from irpbench.problem.formats.text import read_bytes
from irpbench.problem.formats.text_plan_writer import plan_to_dimacs
from irpbench.problem.proof import Proof
from irpbench.verify import check


def check_file(
    problem: Problem, path: str | Path, *, strict: bool = False, tolerance: Number = 0
) -> list[tuple[Submission, Check]]:
    """Check each plan in a file, with the costs that the file states. Return each with its check.

    Args:
        problem: The problem that the plans are for.
        path: A JSON certificate, DIMACS text, a log with several plans, or a proof.
        strict: Require the DIMACS challenge's exact layout, and costs right to the cent.
        tolerance: Accept loads, stocks, quantities and costs that are off by this much.
    """
    data = read_bytes(path)
    submissions = whole_plans(submissions_in(data, str(path)))
    if strict:
        require_layout(problem, data, str(path))
        submissions = list(map(to_the_cent, submissions))
    return [(found, check_submission(problem, found, tolerance)) for found in submissions]


def to_the_cent(submission: Submission) -> Submission:
    """The submission under the challenge's rule, by which fewer digits excuse no cost."""
    return replace(submission, costs=tuple(replace(cost, unit=0) for cost in submission.costs))


def require_layout(problem: Problem, data: bytes, file: str) -> None:
    """Hold DIMACS text to the challenge's layout. Other formats have only one."""
    if not is_proof(data) and not is_json(decode(data, file)):
        check_layout(data, problem.instance, file)


def check_submission(problem: Problem, submission: Submission, tolerance: Number = 0) -> Check:
    """Check a plan and all that its file says: the costs, the horizon and the fingerprint."""
    _check_horizon(problem, submission)
    result = check(problem, submission.plan, stated_cost=submission.costs, tolerance=tolerance)
    certificate = submission.certificate
    if certificate is None or certificate.fingerprint == problem.fingerprint:
        return result
    return replace(result, violations=(other_problem(problem, certificate), *result.violations))


def repair_submission(problem: Problem, submission: Submission, finding: Check) -> Repair | None:
    """The repair that makes a submission exactly valid, given its `finding`, if there is one.

    Its stated costs must be right for the plan as it was written, or as it is repaired.
    """
    misses = (*finding.violations, *finding.tolerated)
    others = tuple(miss for miss in misses if miss.rule != "wrong-cost")
    found = repair(problem, submission.plan, Check(None, None, others))
    if found is None or others == misses:
        return found
    return found if check(problem, found.plan, stated_cost=submission.costs).valid else None


def admit(
    problem: Problem, submission: Submission, tolerance: Number = 0
) -> tuple[Plan, Check, Repair | None]:
    """Someone else's plan as it counts, with its check: repaired, if that is all that it needs."""
    finding = check_submission(problem, submission, tolerance)
    if found := repair_submission(problem, submission, finding):
        return found.plan, found.check, found
    return submission.plan, finding, None


def read_plan(problem: Problem, path: str | Path) -> Plan:
    """Read a plan from a file, without judging it; `check` does that.

    If the file holds several plans, you get the cheapest feasible one, or the last if none is
    feasible. A plan with only floating-point errors counts as feasible here, but is returned as
    written. Stated costs and fingerprints are ignored, so you can read a plan for a related
    problem.

    Args:
        problem: The problem by which the file's plans are ranked.
        path: A JSON certificate, DIMACS text, a log with several plans, or a proof.
    """
    ranked: list[tuple[tuple[bool, Number], Plan]] = []
    faults = []
    for found in submissions_in(read_bytes(path), str(path)):
        try:
            [whole] = whole_plans([found])
            _, result, _ = admit(problem, replace(whole, costs=(), certificate=None))
        except InputError as error:
            faults.append(error)
            continue
        place = (False, result.cost or 0) if result.valid else (True, -len(ranked))
        ranked.append((place, whole.plan))
    if not ranked:
        raise faults[0]
    return min(ranked, key=lambda pair: pair[0])[1]


def write_plan(
    problem: Problem,
    plan: Plan,
    path: str | Path,
    *,
    processor: str = "unknown",
    seconds: float = 0.0,
    overwrite: bool = False,
) -> None:
    """Write a plan to a file, with the cost that the checker gives it.

    Args:
        problem: The problem that the plan is for.
        plan: The plan, which need not be valid.
        path: A `.txt` file gets DIMACS text, and any other a JSON certificate.
        processor: The processor that DIMACS text names at its end.
        seconds: The run time that DIMACS text gives at its end.
        overwrite: Replace a file even if it is not a plan that irpbench wrote for this problem.
    """
    format = plan_format(Path(path))
    data = encode_plan(problem, plan, format, processor, seconds)
    Destination(Path(path), plan_kind(problem, format, processor), overwrite).write(data)


def plan_format(path: Path) -> str:
    return "dimacs" if path.suffix.lower() == ".txt" else "certificate"


def plan_kind(
    problem: Problem, format: str, processor: str, stored: Collection[Plan] = ()
) -> OutputKind:
    """A certificate with this problem's fingerprint, or a plan for it as DIMACS text.

    That text names neither its problem nor its author. So it must be spelt as we spell it, and its
    plan must be valid here, and either come from this `processor` or be among the `stored` ones.
    """

    def recognises(old: bytes) -> bool:
        try:
            [found, *more] = whole_plans(submissions_in(old, ""))
            if format == "certificate":
                head = found.certificate
                return not more and head is not None and head.fingerprint == problem.fingerprint
            effort = found.processor, found.seconds or 0.0
            again = encode_plan(problem, found.plan, format, *effort)
        except InputError:
            return False
        here = found.processor in ("", " ".join(processor.split()))
        ours = here or any(_tours(plan) == _tours(found.plan) for plan in stored)
        return ours and again == old.replace(b"\r\n", b"\n") and check(problem, found.plan).valid

    name = "a certificate" if format == "certificate" else "a plan in DIMACS text"
    return OutputKind(f"{name} for this problem", format, recognises)


def _tours(plan: Plan) -> set[Route]:
    return {route for route in plan.routes if route.visits}


def encode_plan(
    problem: Problem, plan: Plan, format: str, processor: str = "unknown", seconds: float = 0.0
) -> bytes:
    """A `certificate`, or `dimacs` text, which alone holds the processor and the time."""
    result = check(problem, plan)
    if result.cost is None or result.breakdown is None:
        raise InputError(f"the plan cannot be costed: {result.violations[0].message}")
    if format == "dimacs":
        text = plan_to_dimacs(problem.instance, plan, result.breakdown, processor, seconds)
    else:
        text = certificate_to_json(Certificate.of(problem, plan, result.cost))
    return text.encode(errors="replace")


def submissions_in(data: bytes, file: str) -> Iterable[Submission | InputError]:
    """Each plan of a file, or why it cannot be read. Of a proof, only the plan is read here."""
    if not is_proof(data):
        return each_plan(decode(data, file), file)
    if (plan := read_proof(data, file).plan) is None:
        raise InputError("this proof holds no plan", file, 2)
    return [Submission(plan, file=file)]


def _check_horizon(problem: Problem, submission: Submission) -> None:
    if submission.periods not in (None, problem.instance.periods):
        raise InputError(
            f"the plan covers {submission.periods} days, "
            f"but {problem.name} has {problem.instance.periods} periods",
            submission.file,
            submission.line,
        )


def other_problem(problem: Problem, certificate: Certificate | Proof) -> Violation:
    """Say how the certificate's problem differs, as far as its fingerprint bears that out."""
    try:
        instance = replace(problem.instance, capacities=certificate.capacities)
        variant = replace(problem, variant=certificate.variant).variant
        theirs = problem_fingerprint(problem.network_fingerprint, instance, variant)
    except InputError:
        theirs = None
    if theirs == certificate.fingerprint:
        options = options_of(certificate.capacities, certificate.variant)
        cause = f"another fleet or variant of this instance: {options}"
    else:
        cause = f"an instance with other numbers, named {quote(certificate.name)}"
    kind = "proof" if isinstance(certificate, Proof) else "certificate"
    return Violation("fingerprint", f"the {kind} is for {cause}")
