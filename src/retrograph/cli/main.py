"""The `retrograph` command: finds the subcommand, and turns errors into exit statuses."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from retrograph.cli.terminal import Terminal, printable, tolerate_any_encoding
from retrograph.core.errors import InputError
from retrograph.core.signals import sigterm_as_ctrl_c
from retrograph.io.writers.attempts import failures_last
from retrograph.version import __version__

COMMANDS = (
    "demo",
    "infer",
    "curve",
    "before",
    "suggest",
    "roots",
    "fit",
    "symmetry",
    "simulate",
    "score",
    "train",
    "models",
    "study",
)
"""Each is a module here with HELP, EXAMPLE, add_arguments(parser) and run(args, terminal).

They import the library inside `run`, which keeps `--help` quick.
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """One line, without the usage before it."""
        self.exit(2, f"{self.prog}: {printable(message)} (see {self.prog} --help)\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="retrograph",
        description="From one snapshot of a network: the order in which its edges and nodes arrived.",
        epilog="example:\n  retrograph infer network.csv -o edges.csv",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"retrograph {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        command = import_module(f"retrograph.cli.{name}")
        subparser = subparsers.add_parser(
            name,
            help=command.HELP,
            description=command.HELP,
            epilog=f"example:\n  {command.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.add_arguments(subparser)
        subparser.add_argument("-q", "--quiet", action="store_true", help="show only warnings and errors")
        subparser.set_defaults(run=command.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 2 bad input or usage or a failed output, 130 after Ctrl-C or SIGTERM."""
    tolerate_any_encoding()
    parser = build_parser()
    if not (sys.argv[1:] if argv is None else argv):
        parser.print_help(sys.stderr)
        return 2
    args = parser.parse_args(argv)
    terminal = Terminal(quiet=args.quiet)
    try:
        with (
            sigterm_as_ctrl_c(),
            terminal.announcing_compilation(),
            terminal.showing_warnings(),
            failures_last(),
        ):
            args.run(args, terminal)
    except InputError as error:
        terminal.error(str(error))
        return 2
    except KeyboardInterrupt:
        terminal.error("interrupted")
        return 130
    except BrokenPipeError:  # the reader has all it wants
        pass
    finally:
        terminal.clear()
    return 0


def command() -> NoReturn:
    """The installed command. After Ctrl-C it does not wait for threads that are still computing."""
    status = main()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # keep Python's last flush from failing too
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    if status == 130:
        os._exit(status)
    sys.exit(status)
