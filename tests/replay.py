"""Builds a scene once in a process, and puts its rows and files back for each later test, which is far quicker."""

import pickle
from pathlib import Path

from django.apps import apps
from django.core.files.storage import default_storage
from django.utils import timezone

_kept = {}


def replayed(build, clock):
    if build not in _kept:
        built = build()
        models = (
            model for model in apps.get_models(include_auto_created=True) if model.__module__.startswith("compliance.")
        )
        rows = {model._meta.label: list(model._base_manager.values()) for model in models}
        paths = [Path(default_storage.path(file["path"])) for file in rows["ledger.StoredFile"]]
        _kept[build] = pickle.dumps((built, rows)), {path: path.read_bytes() for path in paths}, timezone.now()
        return built
    pickled, files, ended = _kept[build]
    built, rows = pickle.loads(pickled)
    for label, held in rows.items():
        model = apps.get_model(label)
        model._base_manager.bulk_create(model(**row) for row in held)
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    # Nothing that a test does may seem earlier than the scene.
    clock.move_to(ended)
    return built
