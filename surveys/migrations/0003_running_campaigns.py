"""Campaigns that exist keep their steps, and each branch that has a link gets its permanent one."""

from typing import Any

from django.db import migrations


def keep_steps_and_add_posters(apps: Any, schema_editor: Any) -> None:
    apps.get_model("surveys", "Campaign").objects.update(ask_shortfall=False)
    poster = apps.get_model("surveys", "Poster")
    branches = set(apps.get_model("surveys", "BranchLink").objects.values_list("branch", flat=True))
    poster.objects.bulk_create([poster(branch_id=branch) for branch in sorted(branches)], ignore_conflicts=True)


class Migration(migrations.Migration):
    dependencies = [("surveys", "0002_short_answers")]

    operations = [migrations.RunPython(keep_steps_and_add_posters, migrations.RunPython.noop)]
