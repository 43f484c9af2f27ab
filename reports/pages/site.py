"""The static site: which pages there are, and what each is given."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from importlib.resources import files
from itertools import chain
from pathlib import Path

from irpbench.problem import Problem
from irpbench.problem.appendix import APPENDIX
from irpbench.problem.grouping import grouped
from irpbench.problem.record import ProofRecord
from irpbench.reports.catalogue import WRONG, Catalogue
from irpbench.reports.comparison.results import Results
from irpbench.reports.names import slug
from irpbench.reports.pages.comparisons import comparison_files
from irpbench.reports.pages.copies import with_copies
from irpbench.reports.pages.downloads import ProofOffer, audit_command, downloads, proof_offer
from irpbench.reports.pages.problem import problem_files
from irpbench.reports.pages.templating import Files, renderer
from irpbench.reports.views import appendix, studies
from irpbench.reports.views.maps import maps
from irpbench.reports.views.records import record_sets
from irpbench.reports.views.sources import Contribution
from irpbench.verify.claims.best import trust_of
from irpbench.verify.claims.knowledge import Knowledge
from irpbench.verify.claims.verdict import count_verdicts

ProofFiles = Callable[[Iterable[ProofRecord]], Iterable[tuple[ProofRecord, bytes]]]


class Site:
    """`proof_files` reads proofs from the store, and `packaged` are the digests of the proofs that
    come with the package."""

    def __init__(
        self, knowledge: Knowledge, proof_files: ProofFiles, packaged: Collection[str]
    ) -> None:
        self.proof_files = proof_files
        self.packaged = packaged
        self.proof_paths: dict[ProofRecord, set[str]] = defaultdict(set)
        self.proof_problems: dict[str, str] = {}
        self.catalogue = catalogue = Catalogue(knowledge)
        self.render = renderer(catalogue)
        self.appendix = catalogue.by_source.get(APPENDIX.name, [])
        self.others = {s: rows for s, rows in catalogue.by_source.items() if s != APPENDIX.name}
        self.studies = [studies.StudyTable(number, catalogue) for number in studies.TITLES]
        self.benchmarks = record_sets(catalogue, self.studies)

    def write(
        self, folder: Path, compared: Sequence[str] = (), figures: Sequence[str] = ()
    ) -> None:
        """Write every file into a scratch folder. The first page is `index.html`."""
        static = files("irpbench.reports.pages") / "static"
        assets = ((f"assets/{file.name}", file.read_bytes()) for file in static.iterdir())
        for name, content in chain(assets, with_copies(self._pages(compared, figures))):
            data = content.encode(errors="replace") if isinstance(content, str) else content
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)

    def _pages(self, compared: Sequence[str], figures: Sequence[str]) -> Files:
        results = Results.of(self.catalogue.knowledge)
        yield from comparison_files(results, self.render, compared, figures)
        yield self._overview()
        named = self.catalogue.sources.values()
        sources = [Contribution(source, self.catalogue, results) for source in named]
        yield self.render("sources", "sources.html", sources=sources, paper=APPENDIX.name)
        yield from self._findings()
        yield from self._tables()
        yield from map(self.study, self.studies)
        yield from self._records()
        problems = self.catalogue.problems.values()
        yield self.render("problems", "problems.html", problems=problems)
        for problem in problems:
            offer = self._offer(problem, "problems/")
            yield from problem_files(problem, self.catalogue, self.render, offer, self.packaged)
        yield from self.proof_problems.items()
        for record, data in self.proof_files(self.proof_paths):
            yield from ((path, data) for path in self.proof_paths[record])

    def _offer(self, problem: Problem, folder: str) -> ProofOffer | None:
        """A problem's best proof, whose files are written into `folder` at the end."""
        offer = proof_offer(self.catalogue.checked_bound(problem), problem)
        if offer:
            self.proof_problems |= {folder + name: text for name, text in offer.files.items()}
        if offer and offer.file:
            self.proof_paths[offer.record].add(folder + offer.file)
        return offer

    def study(self, table: studies.StudyTable) -> tuple[str, str]:
        name = f"table-{table.number}"
        return self.render(
            "study",
            f"{name}.html",
            table=table,
            title=studies.TITLES[table.number],
            maps=maps(table.tiles.items()),
            own=next((own for own in self.benchmarks if own.name == name), None),
            reruns=studies.reruns(table.number, self.catalogue),
            prices=list(studies.variant_prices(self.catalogue)) if table.number == 6 else [],
            others=list(self.others),
        )

    def _records(self) -> Files:
        for own in self.benchmarks:
            shared = {"own": own, "benchmarks": self.benchmarks}
            yield self.render("open", own.page("open"), **shared)
            yield self.render(
                "best",
                own.page("best"),
                offer=lambda problem: self._offer(problem, "problems/"),
                **shared,
            )

    def _overview(self) -> tuple[str, str]:
        confirmed = [row.bound for row in self.appendix if row.verdict == "confirmed"]
        return self.render(
            "overview",
            "index.html",
            source=APPENDIX,
            rows=self.appendix,
            counts=count_verdicts(self.appendix),
            trust=Counter(trust_of(bound) for bound in confirmed if bound),
            known=[self.catalogue.known(row.claim.problem) for row in self.appendix],
            maps=appendix.verdict_maps(self.appendix),
            benchmarks=self.benchmarks,
            others=self.others,
        )

    def _findings(self) -> Files:
        """A finding's files lie beside the page, so its command works there as it stands."""
        findings = []
        offered: dict[str, str] = {}
        adverse = (row for row in self.catalogue.audit if row.verdict in WRONG)
        for row in sorted(adverse, key=lambda row: (row.slight, WRONG.index(row.verdict))):
            problem = row.claim.problem
            convention = problem.convention.name.replace("/", "-")
            stem = f"{self.catalogue.slugs[problem.fingerprint]}-{convention}"
            evidence = downloads(problem, row.witness, stem)
            findings.append((row, evidence, audit_command(row.claim), self._offer(problem, "")))
            offered |= evidence.files
        flagged = [
            row
            for row in self.catalogue.audit
            if row.verdict not in WRONG and any(flag.kind != "rounding" for flag in row.flags)
        ]
        yield self.render("findings", "findings.html", findings=findings, flagged=flagged)
        yield from offered.items()

    def _tables(self) -> Files:
        shared = {"others": list(self.others), "paper": APPENDIX.name}
        totals = appendix.summary_lines(self.appendix, self.catalogue, by_size=False)
        lines = appendix.summary_lines(self.appendix, self.catalogue, by_size=True)
        yield self.render("summary", "summary.html", totals=totals, lines=lines, **shared)
        for name, rows in {APPENDIX.name: self.appendix, **self.others}.items():
            tables = grouped(rows, lambda row: row.claim.table)
            yield self.render(
                "tables",
                "tables.html" if name == APPENDIX.name else f"sources/{slug(name)}.html",
                source=self.catalogue.sources.get(name, APPENDIX),
                rows=rows,
                tables={
                    table: f"{table}: {appendix.describe(own)}" if name == APPENDIX.name else table
                    for table, own in tables.items()
                    if table
                },
                **shared,
            )
