"""Plain data to PDF, by the templates in ``typst/``. Data goes in as JSON, so no text is ever read as markup."""

import io
import json
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import typst
from django.conf import settings
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from pypdf import PdfWriter

from infrastructure.ui.tables import Cell
from scoring.portal.notices import moment
from scoring.portal.period_ratings import PeriodRatings

TEMPLATES = Path(__file__).parent / "typst"


@cache
def _fonts() -> typst.Fonts:
    """Only those inside the package, so that every machine sets the same pages."""
    return typst.Fonts(include_system_fonts=False)


def typeset(template: str, content: Mapping[str, Any], *, tagged: bool = True) -> bytes:
    text = json.dumps({"language": (get_language() or "en")[:2], **content}, ensure_ascii=False, allow_nan=False)
    compiler = typst.Compiler(str(TEMPLATES / f"{template}.typ"), font_paths=_fonts(), sys_inputs={"content": text})
    made = compiler.compile(format="pdf", pdf_tags=tagged)
    assert isinstance(made, bytes)
    return made


def joined(parts: Iterable[bytes], title: str) -> bytes:
    """One file, with the bookmarks of all."""
    files = list(parts)
    if len(files) == 1:
        return files[0]
    writer, output = PdfWriter(), io.BytesIO()
    for part in files:
        writer.append(io.BytesIO(part))
    writer.add_metadata({"/Title": title})
    writer.write(output)
    return output.getvalue()


def clipped(text: str, longest: int) -> str:
    """A page has no room for a name or a note of any length."""
    text = " ".join(text.split())
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"


def toned(cell: Cell | None) -> dict[str, str] | None:
    return {"text": cell.text, "tone": cell.tone} if cell else None


def footer(ratings: PeriodRatings) -> str:
    """Which publication a page is of, since a period may be restated after it is printed."""
    last = max(ratings.publications.values(), key=lambda each: each.pk)
    restated = any(each.restates_id for each in ratings.publications.values())
    words = _("As restated on %(moment)s") if restated else _("As published on %(moment)s")
    parts = [
        _("Synthetic data") if settings.HOME.name == "demo" else "",
        words % {"moment": moment(last.at)},
        _("Made on %(moment)s") % {"moment": moment(timezone.now())},
    ]
    return " · ".join(filter(None, parts))
