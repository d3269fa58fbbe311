"""PDFs. Their content reaches Typst as JSON, so nobody's text is ever read as markup."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import typst
from django.conf import settings

_PROBE = b'#set document(title: "probe", date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.text'
# The font that Typst ships covers Latin and its accents.
_SURELY_PRINTED = 0x17F


def pdf_of(template: str, data: Mapping[str, Any]) -> bytes:
    path = Path(settings.TEMPLATE_FOLDER, "print", f"{template}.typ")
    content = typst.compile(str(path), sys_inputs={"data": printable(json.dumps(data, ensure_ascii=False))})
    assert isinstance(content, bytes)
    return content


def printable(text: str) -> str:
    """A character without a glyph becomes its code, like [U+6E29], instead of vanishing from a signed report."""
    doubtful = sorted({c for c in text if ord(c) > _SURELY_PRINTED})
    return text.translate({ord(c): f"[U+{ord(c):04X}]" for c in _unprintable(typst.Compiler(), doubtful)})


def _unprintable(compiler: typst.Compiler, characters: list[str]) -> list[str]:
    if not characters:
        return []
    try:
        # PDF/A refuses a missing glyph.
        compiler.compile(input=_PROBE, sys_inputs={"text": " ".join(characters)}, pdf_standards=["a-2b"])
    except typst.TypstError:
        half = len(characters) // 2
        return (
            _unprintable(compiler, characters[:half]) + _unprintable(compiler, characters[half:])
            if half
            else characters
        )
    return []
