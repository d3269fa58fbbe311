"""A process beside a stack, which sets the scene and reads the outcome. It takes one call on each line, as JSON."""

import json
import sys
import traceback
from contextlib import redirect_stdout
from importlib import import_module

from django.db import connections

from portal.startup import prepare

if __name__ == "__main__":
    prepare()
    errands = import_module("tests.faults.errands")
    for name, arguments in map(json.loads, sys.stdin):
        try:
            with redirect_stdout(sys.stderr):
                answer = {"result": getattr(errands, name)(*arguments)}
        except Exception:
            answer = {"error": traceback.format_exc()}
        connections.close_all()
        print(json.dumps(answer, default=str), flush=True)
