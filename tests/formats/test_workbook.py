import io

from openpyxl import Workbook

from tests.formats.views import limits, links, pairs

LINKS = [["Plan"], [], ["From", "To", "Cost"], [7, "NA", 1.234], ["NA", "Zürich", "1,200.5"]]


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell in sheet["A"]:
            cell.number_format = "000"
    book.save(content)
    return content.getvalue()


def test_sheets_are_found_by_title_or_header(read):
    sites = [["Name", "Ports"], ["007", 1], ["NA", None], ["Zürich", 2.0]]
    instance = read("b.xlsx", workbook(About=[["hello"]], One=LINKS, Two=sites, Pairs=[["from", "to"], [7, "NA"]]))
    assert links(instance) == [("007", "NA", 1.234), ("NA", "Zürich", 1200.5)]
    assert limits(instance) == {"007": 1, "Zürich": 2}
    assert pairs(instance) == [("007", "NA", 1, None)]
    assert instance.notes == ("sheets not used: 'About'",)


def test_two_sheets_of_links_need_a_choice(read, refusal):
    book = workbook(Old=[["from", "to", "cost"], ["p", "q", 1]], New=LINKS)
    assert "could each hold the links; choose with --sheet" in refusal("b.xlsx", book)
    assert links(read("b.xlsx", book, sheet="old")) == [("p", "q", 1)]
    assert "did you mean 'New'?" in refusal("b.xlsx", book, sheet="Neww")


def test_a_workbook_beside_a_table(read, put):
    sites = put("s.xlsx", workbook(Sheet=[["site", "ports"], ["p", 1], ["q", 2]]))
    assert limits(read("l.csv", "from,to\np,q\n", nodes=sites)) == {"p": 1, "q": 2}


def test_refusals_name_the_cell(refusal):
    uncomputed = workbook(sites=[["site", "x", "y", "ports"], ["p", 0, 0, "=1+1"]])
    assert "sheet 'sites', cell D2: the formula has no stored value" in refusal("b.xlsx", uncomputed)
    assert "sheet 'links', row 6: the cost -1 is negative" in refusal("b.xlsx", workbook(links=[*LINKS, [1, 2, -1]]))
    assert "not a readable xlsx workbook" in refusal("b.xlsx", workbook(links=LINKS)[:900])
