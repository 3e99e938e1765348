"""For gunicorn: ``gunicorn bankquality.wsgi``."""

import logging
import os

from django.core.signals import request_finished
from django.core.wsgi import get_wsgi_application

from bankquality import startup
from bankquality.logs import MaskingFormatter

# Whoever puts a web server of their own before PostgreSQL runs a server, with or without BANKQUALITY_PRODUCTION.
startup.check(as_server=bool(startup.text("DATABASE_URL")) or startup.flag("BANKQUALITY_PRODUCTION"))
os.environ.setdefault("DJANGO_SETTINGS_MODULE", "bankquality.settings")
_gunicorn_handlers = [each for name in ("error", "access") for each in logging.getLogger(f"gunicorn.{name}").handlers]
application = get_wsgi_application()

for _handler in _gunicorn_handlers:
    _handler.setFormatter(MaskingFormatter(getattr(_handler.formatter, "_fmt", None)))
for _advice in startup.advice():
    logging.getLogger(__name__).warning(_advice)


def _warm_up(**kwargs: object) -> None:
    """After a request, since this module is read before gunicorn forks and must not need the database."""
    from scoring.portal.warming import start_warming

    start_warming()


request_finished.connect(_warm_up)
