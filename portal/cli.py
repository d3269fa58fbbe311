"""The `airledger` command. Each subcommand is a module in portal/commands, imported only when it runs."""

import argparse
import io
import os
import sys
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version

from calculations.errors import InputError

COMMANDS = {
    "web": "serve the pages alone, beside workers and beat",
    "worker": "run jobs, one at a time; start as many as you need",
    "beat": "keep time for the workers",
    "serve": "run the portal: pages, worker and scheduler in one process",
    "evaluate": "print a facility folder's findings, with no database",
    "read": "print a logger file's valid readings as CSV",
    "load": "load a facility folder into the portal",
    "export": "write a facility's set-up and records as a facility folder",
    "user": "give a person a role, or a new password",
    "token": "print a new API token",
    "backup": "write the database, the stored files and the keys to one file",
    "restore": "put a backup into an empty installation",
    "verify": "check the audit chain and the stored files, or one signed report",
}
BAD_INPUT = 2


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        return _run(arguments)
    except InputError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130


def _run(arguments: list[str]) -> int:
    name = arguments[0] if arguments else "--help"
    if name in ("-h", "--help"):
        lines = [f"  {command:<10}{summary}" for command, summary in COMMANDS.items()]
        ending = "Add --help after a command for its options. Django's own commands work too."
        print("usage: airledger COMMAND", "", *lines, "", ending, sep="\n")
    elif name == "--version":
        try:
            print(version("airledger"))
        except PackageNotFoundError:
            print("not installed")
    elif name in COMMANDS:
        command = import_module(f"portal.commands.{name}")
        parser = argparse.ArgumentParser(f"airledger {name}", description=COMMANDS[name])
        command.add_arguments(parser)
        return command.run(parser.parse_args(arguments[1:])) or 0
    else:
        from django.core.management import execute_from_command_line

        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
        execute_from_command_line(["airledger", *arguments])
    return 0
