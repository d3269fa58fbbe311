import django.db.models.deletion
import uuid
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0001_initial'),
        ('assessments', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Outlook',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('as_of', models.DateTimeField()),
                ('month', models.CharField(max_length=7)),
                ('limits', models.JSONField(default=list)),
                ('items', models.JSONField(default=list)),
                ('warnings', models.JSONField(default=list)),
                ('failure', models.TextField(default='')),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('facility',), name='one_outlook')],
            },
        ),
        migrations.CreateModel(
            name='UsePlan',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('version', models.PositiveIntegerField(default=1)),
                ('lines', models.JSONField(default=list)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('facility',), name='one_plan_of_use')],
            },
        ),
    ]
