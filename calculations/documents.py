"""YAML read as text and then validated, so that 7.10, NO and 4E-6 survive, and each problem has its line."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from calculations.errors import InputError, KeyPath, Problem, quoted, refusal, suggestion

LARGEST_DOCUMENT = 2_000_000
DEEPEST_NESTING = 20
MOST_VALUES = 300_000
MOST_CHARACTERS = 10_000_000
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NOTHING = ("", "~", "null")

Model = TypeVar("Model", bound=BaseModel)


@dataclass
class Document:
    file: str
    data: Any
    lines: dict[KeyPath, int] = field(default_factory=dict)
    # In all its keys and values, with aliases written out.
    characters: int = 0

    def validated(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(self.data)
        except ValidationError as error:
            raise self.error(p for detail in error.errors() for p in _problems(detail, model)) from None

    def error(self, problems: Iterable[Problem]) -> InputError:
        """The problems, with their key paths turned into this document's lines."""
        return InputError(*(self._located(problem) for problem in problems))

    def _located(self, problem: Problem) -> Problem:
        path = problem.path
        row = next((self.lines[path[:n]] for n in range(len(path), -1, -1) if path[:n] in self.lines), None)
        keys = ".".join(key for key in path if isinstance(key, str))
        return replace(problem, file=problem.file or self.file, row=problem.row or row, field=problem.field or keys)


def load_document(file: str, content: bytes | str) -> Document:
    if len(content) > LARGEST_DOCUMENT:
        raise refusal("It is over 2 MB, too large for a set-up file.", "Keep records in the CSV files.", file=file)
    text = content if isinstance(content, str) else decoded(content)
    # Text copied from a web page or an email has spaces that YAML does not take for spaces.
    text = text.replace("\xa0", " ")
    document = Document(file, None)
    try:
        _check_nesting(file, text)
        root = yaml.compose(text, Loader=_LOADER)
    except yaml.YAMLError as error:
        raise _syntax_error(file, text, error) from None
    if root is None:
        raise refusal("It is empty.", "Start from an example in the docs.", file=file)
    document.data = _value(root, (), document)
    return document


def decoded(content: bytes) -> str:
    """Editors on Windows save as UTF-16 or Windows-1252 as readily as UTF-8."""
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return content.decode("utf-16", errors="replace")
    # Without its mark, UTF-16 shows by a zero in every other byte.
    for encoding, zeros in (("utf-16-le", content[1:200:2]), ("utf-16-be", content[0:200:2])):
        if zeros and zeros.count(0) > 0.8 * len(zeros) and content[:200].count(0) <= len(zeros):
            return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def _check_nesting(file: str, text: str) -> None:
    """Runs before the composer, which recurses without a limit."""
    depth = 0
    for event in yaml.parse(text, Loader=_LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > DEEPEST_NESTING:
            raise _too_deep(file, event.start_mark.line + 1 if event.start_mark else None)


def _too_deep(file: str, row: int | None) -> InputError:
    message = f"It nests more than {DEEPEST_NESTING} levels deep, or holds over {MOST_VALUES:,} values."
    return refusal(message, "Check its brackets, its indentation and its aliases (*name).", file=file, row=row)


def _syntax_error(file: str, text: str, error: yaml.YAMLError) -> InputError:
    if not isinstance(error, yaml.MarkedYAMLError):
        return refusal("It holds characters that are not text.", "Save it again as plain text in UTF-8.", file=file)
    mark = error.problem_mark or error.context_mark
    if "nesting depth" in (error.problem or ""):
        return _too_deep(file, mark.line + 1 if mark else None)
    # An unclosed bracket or quote is noticed later than it is made.
    if error.context_mark and any(word in (error.context or "") for word in ("flow", "quoted", "simple key")):
        mark = error.context_mark
    row = mark.line + 1 if mark else None
    has_tab = row is not None and "\t" in "".join(text.splitlines()[row - 1 : row])
    remedy = (
        "Indent with spaces, not tabs."
        if has_tab
        else "Check the indentation and that brackets and quotes are closed. Quote text that holds a colon."
    )
    return refusal(f"This is not valid YAML ({error.problem}).", remedy, file=file, row=row)


def _value(node: yaml.Node, path: KeyPath, document: Document) -> Any:
    line = node.start_mark.line + 1
    document.lines.setdefault(path, line)
    if len(path) > DEEPEST_NESTING or len(document.lines) > MOST_VALUES:
        raise _too_deep(document.file, line)
    if isinstance(node, yaml.SequenceNode):
        return [_value(item, (*path, index), document) for index, item in enumerate(node.value)]
    if isinstance(node, yaml.MappingNode):
        return dict(_pairs(node, path, document))
    _count_text(node, document)
    return None if not getattr(node, "style", None) and node.value in _NOTHING else node.value.strip()


def _count_text(node: yaml.Node, document: Document) -> None:
    document.characters += len(node.value)
    if document.characters > MOST_CHARACTERS:
        message = f"Its aliases (*name) repeat text to over {MOST_CHARACTERS:,} characters."
        raise refusal(message, "Use fewer aliases.", file=document.file, row=node.start_mark.line + 1)


def _pairs(node: yaml.MappingNode, path: KeyPath, document: Document) -> Iterator[tuple[str, Any]]:
    seen = set()
    for key_node, value_node in node.value:
        key, row = key_node.value, key_node.start_mark.line + 1
        if not isinstance(key, str):
            raise refusal("A list or a mapping is used as a key.", "Check its brackets.", file=document.file, row=row)
        if key in seen:
            raise refusal(f"{quoted(key)} is given twice.", "Keep one, or join the two.", file=document.file, row=row)
        seen.add(key)
        _count_text(key_node, document)
        document.lines[(*path, key)] = row
        value = _value(value_node, (*path, key), document)
        if value is None and node.flow_style and key[:1].isdigit():
            # In braces a comma ends the value, so {min: 1,500} would silently be a minimum of 1.
            message, remedy = f"A comma splits a value before {quoted(key)}.", "Drop the comma, or quote the value."
            raise refusal(message, remedy, file=document.file, row=row)
        yield key, value


def _problems(detail: ErrorDetails, model: type[BaseModel]) -> Iterator[Problem]:
    path = tuple(key for key in detail["loc"] if key != "[key]")
    context, kind = detail.get("ctx", {}), detail["type"]
    if isinstance(cause := context.get("error"), InputError):
        yield from (replace(problem, path=(*path, *problem.path)) for problem in cause.problems)
    elif kind == "extra_forbidden":
        remedy = suggestion(str(path[-1]), _keys_at(model, path[:-1]), otherwise="Otherwise remove it.")
        yield Problem(f"{quoted(path[-1])} is not a key that belongs here.", remedy, path=path)
    elif kind == "missing":
        yield Problem(f"{quoted(path[-1])} is missing.", "Add it.", path=path)
    elif kind in ("literal_error", "union_tag_invalid"):
        choices = context.get("expected") or context["expected_tags"]
        given = context.get("tag", detail["input"])
        yield Problem(f"{quoted(given)} is not one of the choices.", f"Use {choices}.", path=path)
    elif kind in ("tuple_type", "list_type"):
        yield Problem("This must be a list.", "Put each entry after a dash, or all in [brackets].", path=path)
    elif kind in ("model_type", "dict_type", "model_attributes_type"):
        yield Problem("This must be a set of keys and values.", "Write each as key: value.", path=path)
    else:
        yield Problem(f"{detail['msg']}, not {quoted(detail['input'])}.", "Correct the value.", path=path)


def _keys_at(model: type[BaseModel], path: KeyPath) -> list[str]:
    models = [model]
    for key in path:
        fields = [f for m in models for name, f in m.model_fields.items() if (f.alias or name) == key]
        models = [inner for f in fields for inner in models_in(f.annotation)] or models
    return [f.alias or name for m in models for name, f in m.model_fields.items()]


def models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in models_in(argument)]
