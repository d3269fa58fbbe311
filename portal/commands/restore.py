from argparse import ArgumentParser, Namespace
from pathlib import Path

from portal.commands.verify import verify_records
from portal.home import key_files
from portal.startup import prepare


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a file that `airledger backup` wrote")


def run(arguments: Namespace) -> int:
    prepare(migrate=False)
    from compliance.transfer.restore import restore_backup

    manifest = restore_backup(arguments.file, key_files())
    print(
        f"Restored {sum(manifest['tables'].values()):,} rows and {manifest['files']:,} files of {manifest['taken_at']}."
    )
    return verify_records()
