"""Computing a job: results, checks and compliance."""

from isokin.results.as_json import as_json
from isokin.results.compute import compute_job
from isokin.results.model import JobResult

__all__ = ["JobResult", "as_json", "compute_job"]
