import django.db.models.deletion
import django.utils.timezone
import uuid
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('accounts', '0001_initial'),
        ('deviations', '0001_initial'),
        ('ledger', '0001_initial'),
        ('obligations', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Notice',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('version', models.PositiveIntegerField(default=1)),
                ('permit', models.CharField(max_length=100)),
                ('letter', models.CharField(max_length=100)),
                ('title', models.TextField()),
                ('form', models.JSONField()),
                ('status', models.CharField(choices=[('draft', 'Draft'), ('finished', 'Ready to send'), ('sent', 'Sent'), ('discarded', 'Discarded')], default='draft', max_length=20)),
                ('recipient', models.TextField()),
                ('epa_copy', models.TextField(default='')),
                ('signer', models.TextField()),
                ('signer_title', models.TextField(default='')),
                ('answers', models.JSONField(default=dict)),
                ('begun_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('begun_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('deviations', models.ManyToManyField(related_name='notices', to='deviations.deviation')),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('obligation', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='notices', to='obligations.obligation')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='FairCopy',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('idempotency_key', models.CharField(db_index=True, max_length=200)),
                ('content', models.JSONField()),
                ('entered_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('pdf', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='ledger.storedfile')),
                ('notice', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='copies', to='notices.notice')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Dispatch',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('idempotency_key', models.CharField(db_index=True, max_length=200)),
                ('to', models.CharField(choices=[('agency', 'The agency'), ('epa', 'EPA, as a copy')], max_length=20)),
                ('method', models.CharField(choices=[('mail', 'Mail'), ('certified_mail', 'Certified mail or courier'), ('email', 'E-mail'), ('portal', "The recipient's web portal"), ('fax', 'Fax'), ('hand', 'By hand')], max_length=20)),
                ('sent_on', models.DateField()),
                ('reference', models.TextField()),
                ('entered_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility')),
                ('file', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='ledger.storedfile')),
                ('takes_back', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='taken_back_by', to='notices.dispatch')),
                ('copy', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='notices.faircopy')),
                ('notice', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='dispatches', to='notices.notice')),
            ],
            options={
                'abstract': False,
            },
        ),
    ]
