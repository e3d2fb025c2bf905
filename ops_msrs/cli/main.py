"""The command's arguments."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

from ops_msrs._errors import MsrsError
from ops_msrs._version import __version__
from ops_msrs.cli.demo import demo


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="ops-msrs", description="Multiple-support response spectrum analysis.")
    parser.add_argument("--version", action="version", version=__version__)
    parser.add_subparsers(dest="command", required=True).add_parser("demo", help="analyse a four-span bridge")
    parser.parse_args(arguments)
    try:
        return demo()
    except MsrsError as error:
        print(f"ops-msrs: {error}", file=sys.stderr)
        return 2
