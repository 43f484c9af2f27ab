"""The problem that a plan or a proof is about."""

import os
from dataclasses import replace
from pathlib import Path

from irpbench.loading.bundles import File
from irpbench.loading.names import InstanceFinder, Named
from irpbench.loading.options import ProblemOptions
from irpbench.problem import Problem, Variant, find_benchmark
from irpbench.problem.certificate import Certificate, Submission
from irpbench.problem.proof import Proof


class Matcher:
    """Finds the problem of a plan. The user's options come before what the plan's file says."""

    def __init__(self, instance: str | Path | None, options: ProblemOptions) -> None:
        folder = instance is not None and os.path.isdir(instance)  # noqa: PTH112
        self.options, self._instance = options, instance
        self.catalogue = InstanceFinder(instance if folder else None)
        self.fixed = None if instance is None or folder else Named(instance)
        if self.fixed:
            self.catalogue.load(self.fixed, options)

    def listed_problem(self, file: File) -> Problem | None:
        """The problem that a bundle gives for its file, unless the user has said otherwise."""
        untold = self._instance is None and self.options == ProblemOptions()
        return file.listed.problem if file.listed and untold else None

    def problem_of_proof(self, proof: Proof) -> Problem:
        return self._certified(self._named(proof, proof.file or ""), proof)

    def problem_of(self, submission: Submission) -> Problem:
        certificate, options = submission.certificate, self.options
        named = self._named(certificate, submission.file or "")
        if certificate:
            return self._certified(named, certificate)
        if _fleet_is_open(named, options):
            options = replace(options, vehicles=submission.vehicles or _last_vehicle(submission))
        return self.catalogue.load(named, options)

    def _named(self, head: Certificate | Proof | None, file: str) -> Named:
        named = self.fixed or (head and self.catalogue.find(head.name))
        named = named or self.catalogue.find_within(file)
        if named is None:
            name = head.name if head else Path(file).name
            raise self.catalogue.unknown(name, "; for an instance of your own, give --instance")
        return named

    def _certified(self, named: Named, certificate: Certificate | Proof) -> Problem:
        options = self.options
        options = replace(options, convention=options.convention or certificate.convention)
        if options.vehicles is None and options.capacities is None:
            named, options = (
                Named(named.instance),
                replace(options, capacities=certificate.capacities),
            )
        if options.variant == Variant():
            options = replace(options, variant=certificate.variant)
        return self.catalogue.load(named, options)


def _fleet_is_open(named: Named, options: ProblemOptions) -> bool:
    """A paper label says nothing of the vehicles, so the plan's own lines must."""
    found = find_benchmark(named.instance) if isinstance(named.instance, str) else None
    stated = named.vehicles, options.vehicles, options.capacities
    return found is not None and found[1] is None and stated == (None, None, None)


def _last_vehicle(submission: Submission) -> int:
    return max([1, *(route.vehicle for route in submission.plan.routes)])
