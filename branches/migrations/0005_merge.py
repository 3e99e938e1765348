from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("branches", "0004_attributes"), ("branches", "0004_passwords_and_lists")]
