from django.contrib import admin

from branches.admin.base import PortalAdmin
from branches.models import Bank, Branch, Region


@admin.register(Bank, Branch, Region)
class NamedAdmin(PortalAdmin):
    list_display = ["name", "code"]
    search_fields = ["name", "code"]
