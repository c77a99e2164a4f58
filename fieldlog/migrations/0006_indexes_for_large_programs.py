from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fieldlog", "0005_allowances"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="trapset",
            index=models.Index(
                condition=models.Q(("deleted_at", None)),
                fields=["program", "end", "start", "id"],
                name="sets_as_listed",
            ),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(
                condition=models.Q(("trap_set", None)),
                fields=["program", "time"],
                name="readings_of_no_check",
            ),
        ),
        migrations.AddIndex(
            model_name="revision",
            index=models.Index(fields=["program", "id"], name="history_of_a_program"),
        ),
    ]
