import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import mixins, serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from branches.api.fields import PeriodField
from branches.models import Attribute, Figure
from infrastructure.api.base import Resource, RowSerializer
from scoring.api.runs import MethodField
from scoring.engine.methodologies import save_over
from scoring.methods.peer_groups import REGION, SEGMENT
from scoring.methods.registry import METHODS
from scoring.models import Methodology, methods_in_use


class MethodologySerializer(RowSerializer):
    method = MethodField()
    settings = serializers.DictField(help_text="On creation, those left out keep their current values.")
    effective_from = PeriodField(
        required=False, help_text="The first period in which it holds. Without one, all that are open."
    )
    created_by = serializers.SlugRelatedField("username", read_only=True, allow_null=True)

    class Meta:
        model = Methodology
        fields = ["id", "method", "version", "settings", "effective_from", "comment", "created_at", "created_by"]
        read_only_fields = ["version", "created_at"]
        validators: list[object] = []


class MethodologyFilter(django_filters.FilterSet):
    class Meta:
        model = Methodology
        fields = ["method"]


class Methodologies(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    queryset = Methodology.objects.select_related("created_by")
    serializer_class = MethodologySerializer
    filterset_class = MethodologyFilter

    def get_queryset(self) -> QuerySet[Methodology]:
        for method in METHODS:
            Methodology.objects.current(method)  # the first version is stored on first use
        return super().get_queryset().filter(method__in=methods_in_use())

    def create(self, request: Request) -> Response:
        """Adds a version, and rates by it the open periods in which it holds."""
        sent = self.sent(MethodologySerializer)
        method, current = METHODS[sent["method"]], Methodology.objects.current(sent["method"])
        settings = current.configured().model_dump(mode="json") | sent["settings"]
        needs = method.needs(method.configure(settings))
        if unknown := set(needs.figures) - set(Figure.objects.values_list("code", flat=True)):
            cause = _("These figures are not in the catalogue: %(codes)s.") % {"codes": ", ".join(sorted(unknown))}
            raise ValidationError({"settings": cause})
        if needs.peer_group not in (known := ["", REGION, SEGMENT, *Attribute.objects.values_list("code", flat=True)]):
            raise ValidationError(
                {"settings": _("The peer group must be one of: %(codes)s.") % {"codes": ", ".join(known[1:])}}
            )
        return self.reply(
            save_over(
                seen=current,
                settings=settings,
                by=self.user,
                comment=sent.get("comment", ""),
                effective_from=sent.get("effective_from"),
            ),
            201,
        )
