import compliance.notifications.models
import django.db.models.deletion
import django.utils.timezone
import uuid
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('accounts', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Alert',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('title', models.TextField()),
                ('body', models.TextField()),
                ('about', models.CharField(choices=[('deviation', 'Deviation'), ('deviations', 'Deviations'), ('obligation', 'Obligation'), ('calendar', 'Calendar'), ('facility', 'Facility'), ('inspections', 'Inspections'), ('report', 'Report'), ('releases', 'Releases'), ('upload', 'Upload')], max_length=20)),
                ('subject', models.UUIDField(null=True)),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('key', models.CharField(max_length=64)),
                ('is_open', models.BooleanField(default=False)),
                ('acknowledged_at', models.DateTimeField(null=True)),
                ('escalate_at', models.DateTimeField(null=True)),
                ('acknowledged_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
            ],
        ),
        migrations.CreateModel(
            name='Digest',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('hour', models.PositiveSmallIntegerField()),
                ('timezone', models.CharField(max_length=100)),
                ('user', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Mail',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('subject', models.TextField()),
                ('text', models.TextField()),
                ('html', models.TextField()),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('attempts', models.PositiveIntegerField(default=0)),
                ('try_at', models.DateTimeField(db_index=True, default=django.utils.timezone.now, null=True)),
                ('sent_at', models.DateTimeField(null=True)),
                ('error', models.TextField(default='')),
                ('recipient', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Notification',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('title', models.TextField()),
                ('body', models.TextField()),
                ('about', models.CharField(choices=[('deviation', 'Deviation'), ('deviations', 'Deviations'), ('obligation', 'Obligation'), ('calendar', 'Calendar'), ('facility', 'Facility'), ('inspections', 'Inspections'), ('report', 'Report'), ('releases', 'Releases'), ('upload', 'Upload')], max_length=20)),
                ('subject', models.UUIDField(null=True)),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('is_escalation', models.BooleanField(default=False)),
                ('read_at', models.DateTimeField(null=True)),
                ('mail_at', models.DateTimeField(db_index=True, null=True)),
                ('alerts', models.ManyToManyField(related_name='notifications', to='notifications.alert')),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('recipient', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Thresholds',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('version', models.PositiveIntegerField(default=1)),
                ('limit_percents', models.JSONField(default=compliance.notifications.models._usual_percents)),
                ('reminder_days', models.JSONField(default=compliance.notifications.models._usual_days)),
                ('silent_hours', models.PositiveSmallIntegerField(default=2)),
                ('escalation_hours', models.PositiveSmallIntegerField(default=24)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
            ],
        ),
        migrations.AddConstraint(
            model_name='alert',
            constraint=models.UniqueConstraint(fields=('facility', 'key'), name='told_once'),
        ),
        migrations.AddConstraint(
            model_name='thresholds',
            constraint=models.UniqueConstraint(fields=('facility',), name='one_set_of_thresholds'),
        ),
    ]
