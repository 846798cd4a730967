"""`isokin new`: a commented job to fill in."""

import argparse
import json
from pathlib import Path

from isokin.atomic import write_atomically
from isokin.errors import DONE, InputError
from isokin.job import template
from isokin.job.load import FILE_NAME
from isokin.methods import EDITIONS, METHODS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", type=Path, help="the job's folder; made if need be"
    )
    parser.add_argument("--method", required=True, type=str.upper, choices=list(METHODS))
    parser.add_argument("--edition", choices=EDITIONS, default="current", help="of the method")


def run(args: argparse.Namespace) -> int:
    method, folder, system = METHODS[args.method], args.folder, args.units or "us"
    path, sheet = folder / FILE_NAME, folder / "run1.csv"
    if args.edition == "1973" and not method.has_1973_edition:
        raise InputError("--edition", "1973 exists only for Methods 101, 102, 103 and 104.")
    if folder.is_file():
        raise InputError(folder, "is a file. Name a folder for the job.")
    if path.exists():
        raise InputError(path, "exists already, and is left as it is. Choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    text = template.job_text(method, args.edition, system, folder.resolve().name)
    write_atomically(path, text.encode("utf-8"))
    if not sheet.exists():
        write_atomically(sheet, template.sheet_text(system).encode("utf-8"))
    if args.json:
        print(json.dumps({"job": str(path)}))
    else:
        print(f"Wrote {path}. Enter your figures in it, then run `isokin plan` on it.")
    return DONE
