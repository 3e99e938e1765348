"""The one pager."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from infrastructure.wording import number

T = TypeVar("T")


class Pager(Generic[T]):
    """The page of ``items`` that the query's ``parameter`` asks for. Its links keep the query, and add ``pinned``."""

    def __init__(
        self,
        request: HttpRequest,
        items: "Sequence[T] | QuerySet[Any, T]",
        parameter: str,
        size: int = 25,
        **pinned: str,
    ) -> None:
        page = Paginator(items, size).get_page(request.GET.get(parameter))

        def link(to: int) -> str:
            query = request.GET.copy()
            for name, value in {**pinned, parameter: str(to)}.items():
                query[name] = value
            return f"?{query.urlencode()}"

        self.items: list[T] = list(page)
        self.total = page.paginator.count
        self.has_other_pages = page.has_other_pages()
        self.previous = link(page.number - 1) if page.has_previous() else ""
        self.next = link(page.number + 1) if page.has_next() else ""
        self.position = _("Rows %(first)s–%(last)s of %(total)s") % {
            "first": number(page.start_index()),
            "last": number(page.end_index()),
            "total": number(self.total),
        }
