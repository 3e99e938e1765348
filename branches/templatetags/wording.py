"""``{{ note|say }}``, ``{{ score|number:3 }}`` and ``{{ code|period_name }}``."""

from django import template

from branches import wording

register = template.Library()
register.filter("say", wording.say)
register.filter("number", wording.number)
register.filter("period_name", wording.period_name)
