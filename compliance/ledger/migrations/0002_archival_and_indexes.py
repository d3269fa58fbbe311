import django.db.models.deletion
import uuid
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0002_administrators_and_invitations'),
        ('ledger', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Archival',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ('since', models.DateTimeField()),
                ('reason', models.TextField()),
                ('ended_at', models.DateTimeField(null=True)),
            ],
        ),
        migrations.AddIndex(
            model_name='auditentry',
            index=models.Index(fields=['facility', 'number'], name='ledger_audi_facilit_bb6d7e_idx'),
        ),
        migrations.AddIndex(
            model_name='auditentry',
            index=models.Index(fields=['organization', 'number', 'action', 'at', 'actor'], name='ledger_audi_organiz_6ce1f6_idx'),
        ),
        migrations.AddIndex(
            model_name='auditentry',
            index=models.Index(fields=['facility', 'action', 'organization', 'at', 'actor'], name='ledger_audi_facilit_c78218_idx'),
        ),
        migrations.AddField(
            model_name='archival',
            name='by',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='archival',
            name='facility',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.facility'),
        ),
        migrations.AddConstraint(
            model_name='archival',
            constraint=models.UniqueConstraint(condition=models.Q(('ended_at', None)), fields=('facility',), name='archived_once'),
        ),
    ]
