"""`isokin plan`: traverse points, nozzle, K factor, expected rate and volume."""

import argparse
import json
from pathlib import Path

from isokin.errors import DONE
from isokin.job import load_job
from isokin.planning import plan_job
from isokin.planning.as_json import plan_json


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB", type=Path, help="a job file or its folder")


def run(args: argparse.Namespace) -> int:
    plan = plan_job(load_job(args.job), args.units)
    if args.json:
        print(json.dumps(plan_json(plan), allow_nan=False))
    else:
        from isokin.planning.table import print_plan

        print_plan(plan)
    return DONE
