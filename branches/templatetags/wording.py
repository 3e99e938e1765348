"""``{{ note|say }}``, ``{{ score|number:3 }}`` and ``{{ code|period_name }}``."""

from django import template

from branches.wording import period_name
from infrastructure.wording import number, say

register = template.Library()
register.filter("say", say)
register.filter("number", number)
register.filter("period_name", period_name)
