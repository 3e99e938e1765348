"""What the OpenAPI schema cannot learn from the views."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.utils import OpenApiParameter

from infrastructure.api import receipts
from infrastructure.api.errors import ErrorSerializer


class Schema(openapi.AutoSchema):
    """Adds to every operation what all have in common."""

    def get_override_parameters(self) -> list[Any]:
        description = "Any unique text. A repeat with the same key gets the first reply and changes nothing."
        key = OpenApiParameter(receipts.HEADER, str, "header", description=description)
        return [key] if self.method == "POST" else []

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        error = self._get_response_for_code(ErrorSerializer, "4XX", direction=direction)
        return super()._get_response_bodies(direction) | {"4XX": error | {"description": "The request was refused."}}
