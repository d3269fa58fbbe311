import atexit
import os
import shutil
import tempfile
from datetime import timedelta

os.environ["AIRLEDGER_HOME"] = tempfile.mkdtemp(prefix="airledger-test-")
atexit.register(shutil.rmtree, os.environ["AIRLEDGER_HOME"], ignore_errors=True)
# The tests reach no database, broker or mail server but their own. TEST_DATABASE_URL names a server that they may use.
for name in ("REDIS_URL", "EMAIL_URL", "AIRLEDGER_URL"):
    os.environ.pop(name, None)
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")

from portal.settings import *  # noqa: E402, F403
from portal.settings import DATABASES, HOME  # noqa: E402

del os.environ["DATABASE_URL"]
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, as in use: a database in memory locks differently.
    DATABASES["default"]["TEST"] = {"NAME": str(HOME / "test.sqlite3")}
# Tests move the clock by days. Those of the timeout set their own.
IDLE_TIMEOUT = timedelta(days=14)
ALLOWED_HOSTS = ["testserver"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
