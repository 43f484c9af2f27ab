"""Many runs as one resumable campaign, on local processes or on a Dask cluster."""

from irpbench.campaign.grid import Grid
from irpbench.campaign.gridfile import read_grid
from irpbench.campaign.runner import run_campaign
from irpbench.campaign.selection import Rows
from irpbench.campaign.state import Campaign
from irpbench.campaign.studies import experiment, study_groups
from irpbench.campaign.task import Execution, Task
from irpbench.campaign.validation import validate
from irpbench.external.solver import Solver

__all__ = [
    "Campaign",
    "Execution",
    "Grid",
    "Rows",
    "Solver",
    "Task",
    "experiment",
    "read_grid",
    "run_campaign",
    "study_groups",
    "validate",
]
