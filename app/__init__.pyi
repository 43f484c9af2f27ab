from .auditing import audit, best
from .campaign import experiment, run_campaign, validate
from .checking.plans import read_plan, write_plan
from .checking.proofs import check_proof
from .comparing import compare
from .db import Store
from .drawing import draw
from .exporting.instances import write_problem
from .importing import import_claims, import_plans
from .importing.proofs import import_proofs
from .importing.shipped import import_shipped
from .importing.stores import import_store
from .loading.problems import load
from .modelling import model, plan_of, write_model
from .problem import InputError, IrpbenchError, Plan, Problem, Settings, Variant
from .reporting import render
from .solving.result import Result
from .solving.single import solve
from .verify import check, distance

__all__ = [
    "InputError",
    "IrpbenchError",
    "Plan",
    "Problem",
    "Result",
    "Settings",
    "Store",
    "Variant",
    "audit",
    "best",
    "check",
    "check_proof",
    "compare",
    "distance",
    "draw",
    "experiment",
    "import_claims",
    "import_plans",
    "import_proofs",
    "import_shipped",
    "import_store",
    "load",
    "model",
    "plan_of",
    "read_plan",
    "render",
    "run_campaign",
    "solve",
    "validate",
    "write_model",
    "write_plan",
    "write_problem",
]
