"""Loaded before Django: keeps the tests away from a real installation's files, database, broker and mail."""

import atexit
import os
import shutil
import tempfile

os.environ["BANKQUALITY_HOME"] = tempfile.mkdtemp(prefix="bankquality-tests-")
atexit.register(shutil.rmtree, os.environ["BANKQUALITY_HOME"], ignore_errors=True)
for name in ("REDIS_URL", "EMAIL_URL", "BANKQUALITY_PRODUCTION", "BANKQUALITY_URL", "BANKQUALITY_LANGUAGE"):
    os.environ.pop(name, None)
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright keeps an event loop in the main thread
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
