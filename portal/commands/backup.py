import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from portal.home import key_files
from portal.startup import prepare


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the zip file to write; it holds the keys, so keep it private")


def run(arguments: Namespace) -> int:
    # A backup before an upgrade must not be the thing that migrates.
    prepare(migrate=False)
    from compliance.transfer.backup import write_backup

    manifest = write_backup(arguments.file, key_files())
    for path in manifest["damaged_files"]:
        print(f"FAILED: The stored file {path} is changed or missing. The rest is backed up.", file=sys.stderr)
    print(f"Backed up {sum(manifest['tables'].values()):,} rows and {manifest['files']:,} files to {arguments.file}.")
    return 1 if manifest["damaged_files"] else 0
