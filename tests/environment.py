"""Loaded before Django: keeps the tests away from a real installation's files, database, broker and mail."""

import atexit
import os
import shutil
import tempfile

for name in list(os.environ):
    if name.startswith(("BANKQUALITY_", "EMAIL_", "REDIS_", "DATABASE_")) or name in ("SECRET_KEY", "ALLOWED_HOSTS"):
        del os.environ[name]
os.environ["BANKQUALITY_HOME"] = tempfile.mkdtemp(prefix="bankquality-tests-")
atexit.register(shutil.rmtree, os.environ["BANKQUALITY_HOME"], ignore_errors=True)
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright keeps an event loop in the main thread
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of some hundred processes would compile the source anew
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
