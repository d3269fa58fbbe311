from argparse import ArgumentParser, Namespace

from portal.startup import prepare_one_of_several


def add_arguments(parser: ArgumentParser) -> None:
    """It has none."""


def run(arguments: Namespace) -> None:
    prepare_one_of_several()
    from portal import embedded

    embedded.start_scheduler()
    embedded.run_until_stopped("scheduler")
