"""What the spreadsheet library does not see in an xlsx: how far its cells reach, and cells that it would misread."""

import io
import re
import zipfile
from collections.abc import Iterator
from decimal import Decimal

from calculations.readers.limits import check_cells

NO_RESULT = b"#NOT CALCULATED"
_PIECE = 4_000_000
# A cell that has only a format takes no room.
_FILLED = re.compile(rb'<c r="([A-Z]{1,9})([0-9]{1,12})"[^<>]*(?<!/)>(?!</c>)')
_WITHOUT_ITS_PLACE = re.compile(rb'<c(?:>| (?!r="))|<\w+:sheetData')
_CELL = re.compile(rb'<c (r="\w+")([^<>]*)(?<!/)>(<f\b[^<>]*(?:/>|>[^<>]*</f>))?(?:<v>([^<>]*)</v>|<v ?/>)?</c>')
_BUILT_IN_PERCENTS = {b"9", b"10"}


def has_checked_extent(file: str, archive: zipfile.ZipFile) -> bool:
    """One stray cell in a far corner would make the library set aside memory for the whole rectangle."""
    names = _sheet_names(archive)
    for name in names:
        rows = columns = 0
        for piece in _pieces(archive, name):
            if _WITHOUT_ITS_PLACE.search(piece):
                return False
            if places := _FILLED.findall(piece):
                letters, numbers = (set(part) for part in zip(*places, strict=True))
                rows, columns = max(rows, *map(int, numbers)), max(columns, *map(_column_number, letters))
                check_cells(file, rows, columns)
    return bool(names)


def as_shown(archive: zipfile.ZipFile) -> bytes | None:
    """A copy in which errors, percents and formulas with no result are text. None if it has none of them."""
    styles = _percent_styles(_part(archive, "xl/styles.xml"))
    # Programs that write formulas without working them out store 0, and ask for them to be worked out on opening.
    no_results = (b"0",) if re.search(rb'fullCalcOnLoad="(1|true)"', _part(archive, "xl/workbook.xml")) else ()
    telling = re.compile(b"|".join([rb't="e"|<f\b', *map(re.escape, styles)]))

    def rewritten(cell: re.Match[bytes]) -> bytes:
        place, attributes, formula, value = cell.groups()
        if b't="e"' in attributes:
            text = value or b"#N/A"
        elif formula and b't="str"' not in attributes and (not value or value in no_results):
            text = NO_RESULT
        elif any(style in attributes for style in styles) and _is_number(attributes, value):
            text = f"{Decimal(f'{float(value) * 100:.15g}'):f}%".encode()
        else:
            return cell[0]
        return b'<c %b t="inlineStr"><is><t>%b</t></is></c>' % (place, text)

    changed = [name for name in _sheet_names(archive) if any(map(telling.search, _pieces(archive, name)))]
    if not changed:
        return None
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            with copy.open(name, "w") as member:
                for piece in _pieces(archive, name):
                    member.write(_CELL.sub(rewritten, piece) if name in changed else piece)
    return content.getvalue()


def _is_number(attributes: bytes, value: bytes | None) -> bool:
    return bool(re.fullmatch(rb"-?[0-9]+(\.[0-9]+)?([eE]-?[0-9]+)?", value or b"")) and not re.search(
        rb' t="[^n]', attributes
    )


def _percent_styles(styles: bytes) -> list[bytes]:
    """The attribute of each style that shows 0.15 as 15%. A sign in quotes is only a label."""
    formats = set(_BUILT_IN_PERCENTS)
    for tag in re.findall(rb"<numFmt [^<>]*>", styles):
        if b"%" in re.sub(rb"&quot;.*?&quot;|[\\_*].", b"", _attribute(tag, b"formatCode")):
            formats.add(_attribute(tag, b"numFmtId"))
    of_cells = re.findall(rb"<xf\b[^<>]*>", styles.partition(b"<cellXfs")[2].partition(b"</cellXfs>")[0])
    return [b' s="%d"' % index for index, tag in enumerate(of_cells) if _attribute(tag, b"numFmtId") in formats]


def _attribute(tag: bytes, name: bytes) -> bytes:
    return tag.partition(b' %b="' % name)[2].partition(b'"')[0]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _sheet_names(archive: zipfile.ZipFile) -> list[str]:
    return [name for name in archive.namelist() if re.fullmatch(r"(?i)xl/worksheets/[^/]*\.xml", name)]


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b""


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A few megabytes at a time, cut between cells."""
    with archive.open(name) as member:
        rest = b""
        while more := member.read(_PIECE):
            whole, end, rest = (rest + more).rpartition(b"</c>")
            if not end and len(rest) > _PIECE:
                whole, rest = rest, b""
            yield whole + end
        yield rest
