import django.db.models.deletion
import django.utils.timezone
import uuid
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('accounts', '0001_initial'),
        ('ledger', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Attestation',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('idempotency_key', models.CharField(db_index=True, max_length=200)),
                ('permit', models.CharField(max_length=100)),
                ('condition', models.TextField()),
                ('first_day', models.DateField()),
                ('last_day', models.DateField()),
                ('answer', models.CharField(choices=[('met', 'It was kept throughout'), ('deviation', 'It was not kept on these days'), ('not_applicable', 'It did not apply'), ('withdrawn', 'Withdrawn')], max_length=20)),
                ('statement', models.TextField()),
                ('entered_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('file', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='ledger.storedfile')),
                ('supersedes', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='superseded_by', to='obligations.attestation')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Feed',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('sha256', models.CharField(max_length=64, unique=True)),
                ('only_own', models.BooleanField()),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('user', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Obligation',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('origin', models.CharField(choices=[('setup', "The permit or the facility's tasks"), ('discovery', 'The discovery of a deviation'), ('plan', "A malfunction plan, or a permit's checklist"), ('action', 'A corrective action')], max_length=20)),
                ('permit', models.CharField(max_length=100)),
                ('condition', models.TextField()),
                ('subject', models.TextField()),
                ('period', models.TextField()),
                ('title', models.TextField()),
                ('date', models.DateField(null=True)),
                ('opens', models.DateField(null=True)),
                ('evidence', models.CharField(max_length=20)),
                ('binding', models.BooleanField()),
                ('about', models.UUIDField(db_index=True, null=True)),
                ('status', models.CharField(choices=[('overdue', 'Overdue'), ('coming', 'To do'), ('if_confirmed', 'Due if confirmed'), ('met', 'Done'), ('met_late', 'Done late'), ('not_needed', 'Not needed'), ('lapsed', 'No longer due')], max_length=20)),
                ('met_on', models.DateField(null=True)),
                ('met_by', models.TextField(default='')),
                ('revision', models.PositiveIntegerField(default=0)),
                ('changed_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('owner', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Completion',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('idempotency_key', models.CharField(db_index=True, max_length=200)),
                ('outcome', models.CharField(choices=[('done', 'It was done'), ('not_needed', 'It is not needed'), ('taken_back', 'Taken back')], max_length=20)),
                ('done_on', models.DateField()),
                ('note', models.TextField()),
                ('entered_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('file', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='ledger.storedfile')),
                ('supersedes', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='superseded_by', to='obligations.completion')),
                ('obligation', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='completions', to='obligations.obligation')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Ownership',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('condition', models.TextField()),
                ('subject', models.TextField()),
                ('period', models.TextField()),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('owner', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.AddIndex(
            model_name='obligation',
            index=models.Index(fields=['facility', 'status', 'date'], name='obligations_facilit_b10546_idx'),
        ),
        migrations.AddConstraint(
            model_name='obligation',
            constraint=models.UniqueConstraint(fields=('facility', 'origin', 'permit', 'condition', 'subject', 'period'), name='one_obligation'),
        ),
        migrations.AddConstraint(
            model_name='ownership',
            constraint=models.UniqueConstraint(fields=('facility', 'condition', 'subject', 'period'), name='one_owner'),
        ),
    ]
