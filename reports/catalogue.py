"""A store's contents and their audit, indexed for the pages that draw on them."""

from collections import Counter
from collections.abc import Iterable

from irpbench.problem import Problem
from irpbench.problem.grouping import grouped
from irpbench.problem.record import RunRecord
from irpbench.reports.aliases import Aliases
from irpbench.reports.names import problem_slug
from irpbench.verify.claims.comparable import Comparable
from irpbench.verify.claims.evidence import exceeds
from irpbench.verify.claims.knowledge import Knowledge
from irpbench.verify.claims.verdict import Bound, Judgement, Verdict

WRONG: tuple[Verdict, ...] = ("refuted", "inconsistent", "disputed")


class Catalogue:
    """`runs` and the imported `plans` are filed by their problem's fingerprint."""

    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge, self.evidence, self.known = knowledge, knowledge.evidence, knowledge.best
        self.contents = contents = knowledge.contents
        self.audit = audit = knowledge.audit()
        self.problems = {problem.fingerprint: problem for problem in contents.problems}
        self.slugs = {key: problem_slug(problem) for key, problem in self.problems.items()}
        self.aliases = Aliases(contents)
        shipped = {s.name: s for p in contents.problems for s in knowledge.shipped(p).sources}
        self.sources = {source.name: source for source in contents.sources}
        self.unimported = [name for name in shipped if name not in self.sources]
        self.sources |= {name: shipped[name] for name in self.unimported}
        self.claims = Comparable(audit, self._shipped_rows)
        self.by_source = grouped(audit, lambda judgement: judgement.source)
        self.runs = grouped(contents.runs, lambda run: run.problem.fingerprint)
        self.plans = grouped(contents.imported_plans(), lambda record: record.problem.fingerprint)
        self.wrong_bounds = {
            run.id: wrong.word for run in contents.runs if (wrong := knowledge.wrong_bound(run))
        }
        own = Counter(run.provenance.processor for run in contents.runs if run.made_here)
        self.processor = own.most_common(1)[0][0] if own else None

    def page(self, problem: Problem) -> str:
        return f"problems/{self.slugs[problem.fingerprint]}.html"

    def search(self, problem: Problem) -> str:
        """The words by which every search finds a problem: its names, its fleet and its options."""
        return self.aliases.words(problem)

    def elsewhere(self, run: RunRecord | None) -> bool:
        """Whether a run's time was taken on anything but the processor of most runs made here."""
        if run is None:
            return False
        return not run.made_here or run.provenance.processor != self.processor

    def _shipped_rows(self, problem: Problem) -> Iterable[Judgement]:
        return map(self.knowledge.judgement, self.knowledge.shipped(problem).claims)

    def stored(self, problem: Problem) -> bool:
        """Whether the store has the problem, which then has a page."""
        return problem.fingerprint in self.problems

    def checked_bound(self, problem: Problem) -> Bound | None:
        """The best bound that a proof checked here gives."""
        ours = self.known(problem).bound
        return ours if ours and ours.checked else self.evidence.checked_bound(problem)

    def shown_bounds(self, problem: Problem) -> list[Bound]:
        """The checked bound, and above it our solver's best word here and the best shipped one.

        One that was carried over is worth showing only while there is no higher one.
        """
        ours, checked = self.known(problem).bound, self.checked_bound(problem)
        unchecked = grouped(self.evidence.bounds(problem), lambda b: b.checked or b.origin)
        shown = [checked] if checked else []
        for bound in (own[0] for key in ("proved", "recorded") if (own := unchecked.get(key))):
            carried = bound.problem.fingerprint != problem.fingerprint
            outdone = carried and ours and bound.value is not None and exceeds(ours, bound.value)
            reached = checked and (checked.value is None or not exceeds(bound, checked.value))
            shown += [] if outdone or reached else [bound]
        return shown

    def timed(self, problem: Problem) -> RunRecord | None:
        """Our best run on this very problem. One whose bound was carried over lends it no time."""
        bounds = self.known(problem).bound, *self.evidence.bounds(problem)
        runs = (bound.run for bound in bounds if bound and bound.run and bound.origin != "imported")
        return next((run for run in runs if run.problem.fingerprint == problem.fingerprint), None)
