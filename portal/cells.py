"""Text that goes into CSV. It imports no Django, so that `airledger read` can use it."""


def inert(text: str) -> str:
    """A spreadsheet would run text like =A1 as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
