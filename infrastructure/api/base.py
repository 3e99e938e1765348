"""The base of every resource, and the fields that several have."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import django_filters
from django import forms
from django.contrib.auth.models import User
from django.core.validators import MaxValueValidator
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import exceptions, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from infrastructure.api import receipts
from infrastructure.wording import say


class Resource(viewsets.GenericViewSet):
    """Lists only what `restrict` allows, refuses a filter that it does not know, and makes each POST idempotent."""

    lookup_value_regex = "[0-9]{1,18}"
    read_permission = ""
    """The permission needed to read, if not the model's own view permission."""
    reading_actions: tuple[str, ...] = ()
    """POSTs that store nothing."""

    @property
    def user(self) -> User:
        return self.request.user

    def get_queryset(self) -> QuerySet[Any]:
        rows = super().get_queryset()
        return rows.restrict(self.user) if hasattr(rows, "restrict") else rows

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        """A misspelt filter would otherwise return everything, which a program cannot tell from the right answer."""
        known = ["page", "page_size", *getattr(getattr(self, "filterset_class", None), "base_filters", ())]
        if unknown := [name for name in self.request.query_params if name not in (*known, "format")]:
            cause = _("There is no such filter. These exist: %(names)s.") % {"names": ", ".join(known)}
            raise exceptions.ValidationError(dict.fromkeys(unknown, cause))
        return super().filter_queryset(queryset)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if "\x00" in request.path:
            raise exceptions.NotFound
        if request.method == "POST" and self.action and self.action not in self.reading_actions:
            self.post = partial(self._post_once, getattr(self, self.action))

    def _post_once(self, handler: Any, request: Request, *args: Any, **kwargs: Any) -> Response:
        return receipts.idempotent(request, lambda: handler(request, *args, **kwargs))

    def sent(self, form: type[serializers.Serializer], **options: Any) -> Any:
        """The request's body, checked."""
        checked = form(data=self.request.data, context=self.get_serializer_context(), **options)
        checked.is_valid(raise_exception=True)
        return checked.validated_data

    def reply(self, row: Any, status: int = 200) -> Response:
        """The resource, and for a new or pending one its address."""
        address = reverse(f"api:{self.basename}-detail", [getattr(row, self.lookup_field)], request=self.request)
        return Response(self.get_serializer(row).data, status, headers={"Location": address} if status > 200 else None)


class StrictSerializer(serializers.Serializer):
    """Refuses a field that it does not know instead of dropping it. Read-only ones may be sent back."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [name for name in data if name not in self.fields]):
            places = [name.encode(errors="replace").decode() for name in unknown]
            raise exceptions.ValidationError({place: [_("There is no such field.")] for place in places})
        return super().to_internal_value(data)


class RowSerializer(StrictSerializer, serializers.ModelSerializer):
    pass


@extend_schema_field(str)
class SentenceField(serializers.ReadOnlyField):
    """A stored Message, in the language of Accept-Language."""

    def to_representation(self, value: Any) -> str:
        return say(value, {})


class JobSerializer(RowSerializer):
    error = SentenceField(allow_null=True)

    class Meta:
        fields = ["id", "status", "progress", "error", "created_at", "started_at", "finished_at"]


class IdField(serializers.PrimaryKeyRelatedField):
    def __init__(self, **options: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(min_value=1, max_value=2**63 - 1), **options)


class IdFilter(django_filters.NumberFilter):
    field_class = forms.IntegerField

    def get_max_validator(self) -> MaxValueValidator:
        return MaxValueValidator(2**63 - 1)
