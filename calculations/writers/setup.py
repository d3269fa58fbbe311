"""facility.yaml from the set-up's entries."""

from collections.abc import Mapping
from typing import Any

import yaml
from pydantic import BaseModel

from calculations.documents import models_in
from calculations.facility import Facility
from calculations.fields import Dated

_DATES = [field.alias for field in Dated.model_fields.values()]


def setup_yaml(setup: Mapping[str, Any]) -> str:
    """Every value is text, and the dumper quotes text that YAML would take for a number, a date, a truth or nothing."""
    blocks = [
        yaml.safe_dump({key: value}, sort_keys=False, allow_unicode=True, width=1000)
        for key, value in _in_order(setup, Facility).items()
        if value != []
    ]
    return "".join(f"\n{block}" if block.count("\n") > 1 else block for block in blocks)


def _in_order(value: Any, model: type[BaseModel] | None) -> Any:
    """The schema's order, with an entry's dates last. A database may have lost the order that it was given."""
    if isinstance(value, list | tuple):
        return [_in_order(one, model) for one in value]
    if not isinstance(value, Mapping):
        return value
    fields = {field.alias or name: field for name, field in model.model_fields.items()} if model else {}
    keys = [key for key in sorted(fields, key=lambda key: key in _DATES) if value.get(key) is not None]
    ordered = {key: _in_order(value[key], next(iter(models_in(fields[key].annotation)), None)) for key in keys}
    return ordered | {key: _in_order(one, None) for key, one in value.items() if key not in fields}
