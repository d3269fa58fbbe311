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
        ('obligations', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Deviation',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('version', models.PositiveIntegerField(default=1)),
                ('number', models.PositiveIntegerField()),
                ('status', models.CharField(choices=[('possible', 'Possible'), ('confirmed', 'Needs a cause'), ('explained', 'Explained'), ('dismissed', 'Dismissed'), ('no_longer_found', 'No longer found'), ('merged', 'Part of another')], default='possible', max_length=20)),
                ('opened_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('discovered_on', models.DateField()),
                ('round', models.PositiveIntegerField(default=0)),
                ('kind', models.CharField(max_length=30)),
                ('permit', models.CharField(max_length=100)),
                ('condition', models.TextField()),
                ('subject', models.TextField()),
                ('source', models.TextField(default='')),
                ('window', models.CharField(default='', max_length=20)),
                ('label', models.TextField(default='')),
                ('start', models.DateTimeField()),
                ('end', models.DateTimeField()),
                ('ongoing', models.BooleanField()),
                ('description', models.TextField()),
                ('found_by', models.TextField()),
                ('excess', models.JSONField(default=list)),
                ('report_key', models.CharField(default='', max_length=64)),
                ('stands_alone', models.BooleanField(default=False)),
                ('needs_review', models.BooleanField(default=False)),
                ('decision', models.CharField(choices=[('confirmed', 'Confirmed'), ('dismissed', 'Dismissed')], default='', max_length=20)),
                ('decided_at', models.DateTimeField(null=True)),
                ('dismissal', models.TextField(default='')),
                ('cause_class', models.CharField(choices=[('startup_shutdown', 'Startup or shutdown'), ('control_equipment', 'Control equipment'), ('process', 'Process'), ('monitor_equipment', 'The monitor failed'), ('other_equipment', 'A logger or other equipment failed'), ('calibration', 'Calibration'), ('other_known', 'Other known cause'), ('unknown', 'Unknown')], default='', max_length=20)),
                ('cause', models.TextField(default='')),
                ('corrective_action', models.TextField(default='')),
                ('details', models.TextField(default='')),
                ('excess_estimate', models.TextField(default='')),
                ('explained_at', models.DateTimeField(null=True)),
                ('explained_start', models.DateTimeField(null=True)),
                ('explained_end', models.DateTimeField(null=True)),
                ('decided_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('explained_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('merged_into', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='parts', to='deviations.deviation')),
                ('obligation', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='obligations.obligation')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('split_from', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='deviations.deviation')),
            ],
        ),
        migrations.CreateModel(
            name='Comment',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('idempotency_key', models.CharField(db_index=True, max_length=200)),
                ('text', models.TextField()),
                ('entered_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('file', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='ledger.storedfile')),
                ('deviation', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='comments', to='deviations.deviation')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.AddIndex(
            model_name='deviation',
            index=models.Index(fields=['facility', 'status'], name='deviations__facilit_e977ec_idx'),
        ),
        migrations.AddConstraint(
            model_name='deviation',
            constraint=models.UniqueConstraint(fields=('facility', 'number'), name='one_deviation_a_number'),
        ),
    ]
