#!/usr/bin/env python
"""The same commands as `airledger`."""

from portal.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
