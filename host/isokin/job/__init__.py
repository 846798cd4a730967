"""The job file: what a tester knows of one test. docs/job-file.md lists its keys."""

from isokin.job.load import load_job
from isokin.job.model import Job

__all__ = ["Job", "load_job"]
