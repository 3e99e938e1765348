"""``{{ job|job_status }}`` and ``{% badge "good" words %}``."""

from django import template

from infrastructure.ui.fragments import badge, job_status

register = template.Library()
register.filter(job_status)
register.simple_tag(badge)
