from typing import Any

from axes.backends import AxesStandaloneBackend


class ThrottleBackend(AxesStandaloneBackend):
    """Stops a sign-in after too many failures. A check of a password outside any request is not a sign-in."""

    def authenticate(self, request: Any, *args: Any, **credentials: Any) -> None:
        if request is not None:
            super().authenticate(request, *args, **credentials)
