import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("analyses", "0003_publishing"),
        ("fieldlog", "0005_allowances"),
    ]

    operations = [
        migrations.CreateModel(
            name="KeptAnswer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("question", models.TextField()),
                ("answer_json", models.TextField()),
                ("stamp", models.CharField(max_length=64)),
                ("data_version", models.PositiveBigIntegerField()),
                ("rows_read", models.PositiveBigIntegerField()),
                ("software_version", models.CharField(max_length=40)),
                (
                    "season",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="fieldlog.season",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("season", "question"), name="one_answer_a_question")
                ],
            },
        ),
    ]
