from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("jobs", "0002_data_watch")]

    operations = [
        migrations.CreateModel(
            name="Worker",
            fields=[
                ("name", models.CharField(max_length=200, primary_key=True, serialize=False)),
                ("slots", models.PositiveIntegerField()),
                ("in_server", models.BooleanField(default=False)),
                ("version", models.CharField(max_length=40)),
                ("seen_at", models.DateTimeField()),
            ],
        ),
        migrations.AddField(
            model_name="job",
            name="interruptions",
            field=models.PositiveSmallIntegerField(db_default=0, default=0),
        ),
    ]
