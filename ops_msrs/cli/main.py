"""The command's arguments, messages and exit status."""

from __future__ import annotations

import argparse
import io
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from ops_msrs._errors import MsrsError, MsrsWarning
from ops_msrs._units import METRES
from ops_msrs._version import __version__
from ops_msrs.cli import commands
from ops_msrs.cli.demo import demo

_MODEL = "an OpenSeesPy script, which is run as code, or a saved Structure (.npz)"
_COMMANDS: dict[str, Callable[..., int]] = {
    "run": commands.run,
    "inspect": commands.inspect,
    "init": commands.init,
    "demo": demo,
}
_ERROR = 2  # as argparse exits
_INTERRUPTED = 130  # as a shell reports Ctrl-C


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ops-msrs",
        description="Multiple-support response spectrum analysis of OpenSeesPy models.",
        epilog="Exit status: 0 done, 1 a design check failed, 2 an error, 130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    choices = parser.add_subparsers(dest="command", required=True)

    run = choices.add_parser("run", help="analyse a model and write a report")
    inspect = choices.add_parser("inspect", help="show a model's supports, modes, mass, devices and warnings")
    for each in (run, inspect):
        each.add_argument("model", type=Path, help=_MODEL)
        each.add_argument("case", type=Path, nargs=None if each is run else "?", help="a case file, as init writes")
        each.add_argument("--function", help="call this function of the script to build the model")
        each.add_argument("--directory", type=Path, help="run the script in this folder, not the current one")
    run.add_argument("--out", type=Path, help="the output folder (default: CASE-results, beside the case file)")
    inspect.add_argument("--length-unit", choices=METRES, help="needed without a case file")
    inspect.add_argument("--up", choices=("y", "z"), help="needed in 3D without a case file")
    inspect.add_argument("--modes", type=int)

    init = choices.add_parser("init", help="write a commented case file")
    init.add_argument("case", type=Path, nargs="?", default=Path("case.toml"))
    show = choices.add_parser("demo", help="analyse and validate a four-span bridge")
    show.add_argument("--out", type=Path, default=Path("ops-msrs-demo"), help="the output folder")
    show.add_argument("--samples", type=int, default=8, help="OpenSees time histories; 0 for none")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = vars(_parser().parse_args(arguments))
    command = _COMMANDS[options.pop("command")]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a Windows console may lack a name's letters
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MsrsWarning)
        try:
            status = command(**options)
        except (MsrsError, MemoryError) as error:
            print(f"ops-msrs: error: {error or 'There is not enough memory.'}", file=sys.stderr)
            return _ERROR
        except KeyboardInterrupt:
            print("ops-msrs: interrupted", file=sys.stderr)
            return _INTERRUPTED
    for message in dict.fromkeys(str(each.message) for each in caught if each.category is MsrsWarning):
        print(f"ops-msrs: warning: {message}", file=sys.stderr)
    return status
