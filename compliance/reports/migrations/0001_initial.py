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
            name='Certification',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('idempotency_key', models.CharField(db_index=True, max_length=200)),
                ('signer', models.TextField()),
                ('signer_title', models.TextField()),
                ('statement', models.TextField()),
                ('snapshot', models.JSONField()),
                ('digest', models.CharField(max_length=64)),
                ('seal', models.CharField(max_length=64)),
                ('entered_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('pdf', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='ledger.storedfile')),
                ('traces', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='ledger.storedfile')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Change',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('idempotency_key', models.CharField(db_index=True, max_length=200)),
                ('made_on', models.DateField()),
                ('description', models.TextField()),
                ('was_modeled', models.BooleanField()),
                ('analysis', models.TextField()),
                ('entered_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('supersedes', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='superseded_by', to='reports.change')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Disclosure',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('idempotency_key', models.CharField(db_index=True, max_length=200)),
                ('year', models.PositiveSmallIntegerField()),
                ('gap', models.TextField()),
                ('explanation', models.TextField()),
                ('entered_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Filing',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('idempotency_key', models.CharField(db_index=True, max_length=200)),
                ('method', models.CharField(choices=[('portal', 'Through AirLedger'), ('agency_system', "In the agency's own system"), ('mail', 'By mail'), ('email', 'By e-mail'), ('hand', 'By hand')], max_length=20)),
                ('filed_on', models.DateField()),
                ('recipient', models.TextField()),
                ('reference', models.TextField()),
                ('certification', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='reports.certification')),
                ('entered_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('supersedes', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='superseded_by', to='reports.filing')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Report',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('kind', models.CharField(choices=[('annual', 'Annual monitoring summary and compliance certification'), ('inventory', 'Emission inventory'), ('below_thresholds', 'Notice of emissions below the inventory thresholds'), ('excess', 'Summary of excess emissions and monitor downtime')], max_length=30)),
                ('period', models.CharField(max_length=10)),
                ('year', models.PositiveSmallIntegerField()),
                ('start', models.DateTimeField()),
                ('end', models.DateTimeField()),
                ('status', models.CharField(choices=[('building', 'Building'), ('draft', 'Draft'), ('approved', 'Approved'), ('certified', 'Certified'), ('repudiated', 'Repudiated'), ('discarded', 'Discarded')], default='building', max_length=20)),
                ('requested_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('remarks', models.TextField(default='')),
                ('snapshot', models.JSONField(default=dict)),
                ('digest', models.CharField(default='', max_length=64)),
                ('inputs_digest', models.CharField(default='', max_length=64)),
                ('amends', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='amended_by', to='reports.report')),
                ('draft_pdf', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='ledger.storedfile')),
                ('draft_traces', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='ledger.storedfile')),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('requested_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Decision',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('idempotency_key', models.CharField(db_index=True, max_length=200)),
                ('is_approval', models.BooleanField()),
                ('comment', models.TextField()),
                ('digest', models.CharField(max_length=64)),
                ('snapshot', models.JSONField(default=dict)),
                ('entered_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('report', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='reports.report')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.AddField(
            model_name='certification',
            name='report',
            field=models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='certification', to='reports.report'),
        ),
        migrations.CreateModel(
            name='Repudiation',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('idempotency_key', models.CharField(db_index=True, max_length=200)),
                ('reason', models.TextField()),
                ('certification', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='repudiation', to='reports.certification')),
                ('entered_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.AddConstraint(
            model_name='report',
            constraint=models.UniqueConstraint(condition=models.Q(('status__in', ('building', 'draft', 'approved'))), fields=('facility', 'kind', 'period'), name='one_draft'),
        ),
    ]
