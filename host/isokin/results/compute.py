"""A job from its records to its verdicts."""

from collections.abc import Sequence
from dataclasses import replace

from isokin.calc.worksheet import Worksheet
from isokin.errors import InputError
from isokin.job import load_job
from isokin.job.model import Job, RunEntry, Source
from isokin.job.record import read_record
from isokin.results.average import Whole, average_runs, join_subruns, whole_runs
from isokin.results.checks.run import check_run
from isokin.results.compliance import judge
from isokin.results.emissions import work_emissions
from isokin.results.model import JobResult, RunResult
from isokin.results.sampling import work_sampling


def compute_job(job: Job, units: str | None = None) -> JobResult:
    """`units` overrides the job's, for the messages and for whatever shows the result."""
    job = replace(job, units=units or job.units)
    runs = [work_run(job, entry) for entry in job.runs]
    for run in runs:
        run.checks = check_run(job, run, runs)
    joined = join_subruns(runs)
    wholes = whole_runs(runs, joined)

    def other_job(source: Source) -> tuple[Sequence[Whole], int]:
        # Its own list of other stacks is dropped, or two jobs that name each other would never end.
        other = replace(load_job(source.job or job.path), other_sources=())
        if other.path.samefile(job.path):
            raise InputError(f"{job.path}, plant.other_stacks", "names this job itself. Remove it.")
        result = compute_job(other)
        return whole_runs(result.runs, result.joined), other.runs_needed

    return JobResult(job, runs, joined, average_runs(wholes), judge(job, runs, wholes, other_job))


def work_run(job: Job, entry: RunEntry) -> RunResult:
    """One run's figures, with only those checks that arise on the way."""
    out = RunResult(Worksheet(entry.id), run=read_record(job, entry))
    work_emissions(job, out, work_sampling(job, out))
    return out
