from infrastructure.ui.fragments import badge, element, number_input, options
from infrastructure.ui.paging import Pager
from infrastructure.ui.tables import Cell, Heading, Table, numeric

TEXT = '"><b>x</b>'


def test_text_is_escaped_wherever_it_stands_and_fragments_are_not():
    cells = [
        TEXT,
        Cell(TEXT, aside=TEXT, link=TEXT),
        Cell(1, TEXT, tone=TEXT),
        Cell("notes", notes=[TEXT]),
        badge("good", TEXT),
        number_input(TEXT, TEXT, TEXT),
        element("select", options([(TEXT, TEXT)])),
    ]
    html = str(Table("key", TEXT, [Heading(TEXT)] * len(cells), [cells], row_attributes=[{"title": TEXT}]))
    assert "<b>" not in html
    assert '<span class="badge good">&quot;&gt;&lt;b&gt;x&lt;/b&gt;</span>' in html


def test_a_row_has_a_header_and_a_blank_column_takes_no_room():
    headings = [Heading("Notes"), Heading("Name"), numeric("Score", 1), numeric("Rank")]
    html = str(Table("key", "Title", headings, [["", "A", 1234.56, None]], row_header=1))
    assert '<tr><th scope="row">A</th><td class="number">1,234.6</td><td class="number">—</td></tr>' in html
    assert "Notes" not in html


def test_the_pager_keeps_the_rest_of_the_query(rf):
    pager = Pager(rf.get("/?with=7&moves=2"), range(60), "moves", period="2025")
    html = str(Table("moves", "Title", [numeric("N")], [[item] for item in pager.items], pager=pager))
    assert pager.items == list(range(25, 50))
    assert "Rows 26–50 of 60" in html
    assert 'rel="prev" href="?with=7&amp;moves=1&amp;period=2025#moves"' in html
    assert 'rel="next" href="?with=7&amp;moves=3&amp;period=2025#moves"' in html
