"""The project: settings, URLs, the Celery app, the command line and the demo."""

import infrastructure.moved  # noqa: F401
