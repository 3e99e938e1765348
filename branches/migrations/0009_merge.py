from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("branches", "0008_outbox"), ("branches", "0008_targets")]
