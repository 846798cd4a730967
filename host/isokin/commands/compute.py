"""`isokin compute`: results, checks and compliance."""

import argparse
import json
from pathlib import Path

from isokin.errors import CHECK_FAILED, DONE
from isokin.job import load_job
from isokin.results import as_json, compute_job


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB", type=Path, help="a job file or its folder")


def run(args: argparse.Namespace) -> int:
    result = compute_job(load_job(args.job), args.units)
    if args.json:
        print(json.dumps(as_json(result), allow_nan=False))
    else:
        from isokin.results.table import print_table

        print_table(result)
    return CHECK_FAILED if result.failed else DONE
