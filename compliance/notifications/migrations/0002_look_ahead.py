from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('notifications', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='thresholds',
            name='projection',
            field=models.CharField(default='last_3', max_length=20),
        ),
        migrations.AlterField(
            model_name='alert',
            name='about',
            field=models.CharField(choices=[('deviation', 'Deviation'), ('deviations', 'Deviations'), ('obligation', 'Obligation'), ('calendar', 'Calendar'), ('facility', 'Facility'), ('inspections', 'Inspections'), ('outlook', 'Outlook'), ('report', 'Report'), ('releases', 'Releases'), ('upload', 'Upload')], max_length=20),
        ),
        migrations.AlterField(
            model_name='notification',
            name='about',
            field=models.CharField(choices=[('deviation', 'Deviation'), ('deviations', 'Deviations'), ('obligation', 'Obligation'), ('calendar', 'Calendar'), ('facility', 'Facility'), ('inspections', 'Inspections'), ('outlook', 'Outlook'), ('report', 'Report'), ('releases', 'Releases'), ('upload', 'Upload')], max_length=20),
        ),
    ]
