"""The branch network, its periods and figures, uploads, and who may see them."""

import infrastructure.moved  # noqa: F401
