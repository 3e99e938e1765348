"""Questionnaires, campaigns, invitations and responses in the REST API."""

from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response as Reply

from branches.api.fields import CodeField, PeriodField, PeriodFilter
from branches.models import Branch
from infrastructure.api.base import IdField, IdFilter, Resource, RowSerializer, StrictSerializer
from infrastructure.messages import Message
from infrastructure.models import Change
from infrastructure.wording import say
from surveys.campaigns import responses, setup
from surveys.models import Campaign, Invitation, Questionnaire, Response


def _branch() -> CodeField:
    return CodeField(queryset=Branch.objects.all(), required=False, allow_null=True)


class QuestionnaireSerializer(RowSerializer):
    outline = serializers.DictField(read_only=True, help_text="Its criteria and indicators, with their codes.")

    class Meta:
        model = Questionnaire
        fields = ["id", "name_en", "name_uk", "purpose", "outline"]


class Questionnaires(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    queryset = Questionnaire.objects.prefetch_related("indicators", "criteria")
    serializer_class = QuestionnaireSerializer


class CampaignSerializer(RowSerializer):
    period = PeriodField()
    branch = _branch()
    questionnaire = IdField(queryset=Questionnaire.objects.filter(purpose="quality"), required=False)
    state = serializers.ChoiceField(Campaign.State.choices, read_only=True)

    class Meta:
        model = Campaign
        fields = "__all__"


class CampaignFilter(django_filters.FilterSet):
    period = PeriodFilter()
    branch = django_filters.CharFilter("branch__code")

    class Meta:
        model = Campaign
        fields = ["audience"]


class Campaigns(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    queryset = Campaign.objects.select_related("period", "branch", "questionnaire")
    serializer_class = CampaignSerializer
    filterset_class = CampaignFilter

    def create(self, request: Request) -> Reply:
        """Without a questionnaire it takes the shipped one that suits its audience."""
        return self.reply(setup.create_campaign(by=self.user, **self.sent(CampaignSerializer)), 201)

    def partial_update(self, request: Request, pk: str) -> Reply:
        campaign, terms = self.get_object(), self.sent(CampaignSerializer, partial=True)
        campaign = setup.change_campaign(campaign=campaign, by=self.user, **terms)
        changes = [f"{name}: {value}" for name, value in terms.items()]
        Change.record(campaign, Message("Changed. %(changes)s", changes=changes), by=self.user)
        return self.reply(campaign)


class InvitationSerializer(RowSerializer):
    campaign = IdField(queryset=Campaign.objects.all())
    branch = _branch()
    url = serializers.CharField(read_only=True, help_text="The personal link.")
    answered = serializers.BooleanField(source="is_answered", read_only=True)

    class Meta:
        model = Invitation
        fields = ["id", "campaign", "name", "email", "language", "branch", "weight", "url", "started_at", "answered"]


class InvitationFilter(django_filters.FilterSet):
    campaign = IdFilter()
    branch = django_filters.CharFilter("branch__code")


class Invitations(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    queryset = Invitation.objects.filter(link=None).select_related("branch", "response").order_by("pk")
    serializer_class = InvitationSerializer
    filterset_class = InvitationFilter

    def create(self, request: Request) -> Reply:
        """Mails nothing. Whoever is invited already keeps their invitation."""
        person = self.sent(InvitationSerializer)
        campaign = person.pop("campaign")
        return self.reply(setup.invite(campaign=campaign, people=[setup.Invitee(**person)], by=self.user)[0], 201)


@extend_schema_field({"type": "object", "additionalProperties": {"type": "string"}})
class ProfileField(serializers.DictField):
    child = serializers.CharField(allow_blank=True)


class ResponseSerializer(RowSerializer):
    campaign = IdField(queryset=Campaign.objects.all())
    branch = _branch()
    profile = ProfileField(required=False)
    fell_short = serializers.CharField(
        required=False,
        allow_blank=True,
        help_text="Codes with commas or spaces between, or `none`. Blank is not asked.",
    )

    class Meta:
        model = Response
        read_only_fields = ["source", "submitted_at", "excluded_at", "exclusion_reason"]
        fields = ["id", "campaign", "branch", "reference", "weight", *responses.CHAINS, "profile", *read_only_fields]
        fields += ["fell_short", "comment"]


class ExclusionSerializer(StrictSerializer):
    reason = serializers.CharField(max_length=500)


class ResponseFilter(InvitationFilter):
    period = PeriodFilter("campaign__period")


class Responses(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    queryset = Response.objects.select_related("branch").order_by("pk")
    serializer_class = ResponseSerializer
    filterset_class = ResponseFilter

    @extend_schema(responses={201: ResponseSerializer, 200: ResponseSerializer})
    def create(self, request: Request) -> Reply:
        """Chains as people type them. A `reference` that is stored already gives that response, with 200."""
        sent: dict[str, Any] = self.sent(ResponseSerializer)
        campaign = sent.pop("campaign")
        try:
            stored, is_new = responses.submit_answer(campaign=campaign, answer=responses.Answer(**sent), by=self.user)
        except responses.BadAnswers as refusal:
            raise ValidationError({field: say(cause) for _, field, cause in refusal.mistakes}) from None
        return self.reply(stored, 201 if is_new else 200)

    @extend_schema(request=ExclusionSerializer)
    @action(["POST"], detail=True)
    def exclude(self, request: Request, pk: str) -> Reply:
        """The response is kept, and no longer counts."""
        response = self.get_object()
        responses.exclude_response(response=response, by=self.user, **self.sent(ExclusionSerializer))
        return self.reply(response)
