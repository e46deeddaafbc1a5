import gzip

import pytest

from tests.formats.views import fixed_links, limits, links, named, pairs

CLEAN = "from,to,cost\nZürich,007,1200.5\n007,NA,950\nNA,Zürich,12500\n"
LINKS = [("Zürich", "007", 1200.5), ("007", "NA", 950), ("NA", "Zürich", 12500)]
SPELLINGS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decomposed": CLEAN.replace("ü", "u\u0308", 1),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " "),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands": 'from,to,cost\nZürich,007,"1,200.50"\n007,NA,950\nNA,Zürich,"12,500"\n',
    "thousands with points": "from;to;cost\nZürich;007;1.200,50 €\n007;NA;950 €\nNA;Zürich;12.500 €\n",
    "thousands with spaces": "from;to;cost\nZürich;007;1\u202f200,5\n007;NA;950\nNA;Zürich;12'500\n",
    "title": "Links from Zürich to anywhere,,\nDraft 3\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "stray spaces": ' From , TO ,Cost (CHF) \n Zürich\u00a0, "007", 1200.5\n007 ,NA,950 \nNA,Zürich,12500',
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "comment": "# a remark\n" + CLEAN + "# another, with a comma\n",
    "other order": "id,Length km,target,source\n1,1200.5,007,Zürich\n2,950,NA,007\n3,12500,Zürich,NA\n",
    "no header": CLEAN.split("\n", 1)[1],
    "protected zeros": CLEAN.replace("007", '"=""007"""'),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("name", ["links.csv", "links.txt"])
def test_spellings_of_one_table(read, name, spelling):
    assert links(read(name, SPELLINGS[spelling])) == LINKS


@pytest.mark.parametrize("separator", ",;\t")
def test_sites_alone_make_every_pair_a_candidate(read, separator):
    instance = read("s.csv", "Site,Lat,Lon,Ports\na,0.25,0,2\nb,0.25,90,\nc,90,0,0\n".replace(",", separator))
    assert links(instance)[1] == ("a", "c", pytest.approx(6371.0088 * 1.5664330, rel=1e-7))
    assert limits(instance) == {"a": 2, "c": 0}
    assert "great-circle" in instance.notes[0]
    assert links(read("s.csv", "Ort,x,y\na,0,0\nb,3,4\n")) == [("a", "b", 5)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,cost\na,b,-1\n", "line 2: the cost -1 is negative"),
        ("from,to,cost\n\na,b,inf\n", "line 3: the cost is inf, not a finite number"),
        ("from,to,cost\na,b,1e101\n", "is above 1e+100"),
        ("from,to,cost\na,b,1_0\n", "line 2: the cost is '1_0', not a number"),
        ("from,to,cost\na,b,1\nb,c\n", "line 3: the cost is missing"),
        ("from,to,cost\na,,1\n", "line 2: the 'to' end of the link is missing"),
        ("from,to,cost\na,b,1,5\n", "line 2: the row has 4 cells under 3 headers"),
        ("from,to,cost,note\na,b,1,\nb,c,1,5,\n", "line 3: the row has 5 cells under 4 headers"),
        ("from;to;cost\na;b;1,5\nb;c;2.5\n", "line 3: cost mixes decimal marks"),
        ("from;to;cost\na;b;1.200\n", "line 2: '1.200' is ambiguous"),
        ("from\tto\tcost\na\tb\t1,200\n", "give --decimal . for 1200 or --decimal , for 1.2"),
        ("from,to,cost\na,b,$1\nb,c,€2\n", "line 3: cost mixes currencies"),
        ('from,to,cost,note\na,b,1,"x\nb,c,2,y\n', "line 2: a quotation mark is not closed"),
        ('from,to,cost,note\na,b,1,"x\nb,c,2,y"\n', "line 2: a quotation mark is not closed"),
        ("from,to,cost,cost\na,b,1,2\n", "line 1: two columns are called 'cost'"),
        ("from,to,existing\na,b,maybe\n", "line 2: existing is 'maybe'; write yes or no"),
        ("Von,Nach,Preis\na,b,1\n", "--columns source=NAME,target=NAME"),
        ("from,to,cost\n", "a header but no rows"),
        ("site,lat,lon\na,91,0\n", "line 2: the lat 91 is above 90"),
        ("site,x,y\na,1,1\na,2,2\n", "line 3: the node 'a' is listed twice, first at line 2"),
        ("site,x,y,ports\na,1,1,2.5\n", "line 2: the port limit 2.5 is not a whole number"),
        ("site,x,y,ports\na,1,1,#N/A\n", "line 2: the port limit is '#N/A', not a number"),
        ("site,x,y,max_degre\na,1,1,2\n", "did you mean 'max_degree'?"),
        ("site,x,y\na,1,1\nb,,\n", "needs coordinates, and there are none for b"),
        ("from,to\nМосква,Казань\n".encode("cp1251"), "line 2: the text is neither Unicode nor Windows-1252"),
        (" \n", "the file is empty"),
    ],
)
def test_refusals_name_file_place_and_cause(refusal, text, message):
    assert message in (found := refusal("bad.csv", text))
    assert "bad.csv: " in found


def test_options_settle_what_is_ambiguous(read):
    assert links(read("l.csv", "from;to;cost\na;b;1.200\n", decimal=",")) == [("a", "b", 1200)]
    assert links(read("l.csv", "from;to;cost\na;b;1.200\n", decimal=".")) == [("a", "b", 1.2)]
    assert links(read("l.csv", "Von,Nach,Preis\na,b,3\n", columns="from=von,to=Nach", cost="Preis")) == [("a", "b", 3)]
    assert read("l.csv", "from,to\nŁódź,Gdańsk\n".encode("cp1250"), encoding="cp1250").nodes == ("Łódź", "Gdańsk")
    assert read("s.csv", "site;lat;lon\na;52,520;13,405\n").coordinates.tolist() == [[13.405, 52.52]]


def test_a_first_row_of_one_letter_nodes_is_data(read):
    assert links(read("l.csv", "a,b,1\nb,c,2\n")) == [("a", "b", 1), ("b", "c", 2)]
    assert links(read("l.csv", "A,B,cost\nA,B,1\n")) == [("A", "B", 1)]


def test_a_name_may_start_like_a_comment(read):
    assert links(read("l.csv", "from,to,cost\n# 1,b,1\n#2,b,2\n#remark\n")) == [("# 1", "b", 1), ("#2", "b", 2)]


def test_the_cost_is_never_a_silent_guess(read, put, refusal):
    both = "from,to,weight,length\na,b,1,2\n"
    assert read("l.csv", both).notes[-1] == "cost: the column 'weight', not 'length'"
    assert links(read("l.csv", both, cost="LENGTH")) == [("a", "b", 2)]
    assert "did you mean 'length'?" in refusal("l.csv", both, cost="lenght")
    sites = put("s.csv", "site,x,y\na,0,0\nb,3,4\n")
    assert links(read("l.csv", "from,to\na,b\n", nodes=sites)) == [("a", "b", 5)]
    assert not read("l.csv", "from,to,Preis\na,b,9\n", nodes=sites).costs_known
    assert not read("l.csv", "from,to,cost per km\na,b,9\n").costs_known


def test_loops_are_dropped_and_parallel_links_kept(read):
    instance = read("l.csv", "from,to,cost,existing\na,a,1,yes\na,b,2,\nb,a,2,x\nB,b,1,\n")
    assert links(instance) == [("a", "b", 2), ("b", "a", 2), ("B", "b", 1)]
    assert instance.fixed == (1,)
    assert all(any(word in note for note in instance.notes) for word in ("1 self-loop", "1 parallel", "'b' and 'B'"))


PATH = "from,to,cost\na,b,1\nb,c,2\nb,c,3\nc,d,4\nd,e,5\n"


def test_tables_beside_the_links(read, put):
    sites = put(
        "s.csv", "id,name,ports,terminal,group\n1,a,1,yes,g\n2,b,inf,,g;h\n3,c,,,\n4,d,,x,h\n5,e,3,no,\n6,f,,,\n"
    )
    wanted = put("p.csv", "from,to,paths,penalty\na,e,2,9.5\nb,d,,\n")
    instance = read("l.csv", PATH, nodes=sites, pairs=wanted, fixed=put("f.csv", "c,b\n"), max_degree=2)
    assert limits(instance) == {"a": 1, "c": 2, "d": 2, "e": 3, "f": 2}
    assert named(instance, instance.terminals) == ["a", "d"]
    assert [named(instance, group) for group in instance.groups] == [["a", "b"], ["b", "d"]]
    assert pairs(instance) == [("a", "e", 2, 9.5), ("b", "d", 1, None)]
    assert fixed_links(instance) == [("b", "c", 2)]
    assert "no link reaches f" in instance.notes


@pytest.mark.parametrize(
    "text", ["group,site\n1,a\n2,c\n1,b\n", 'name,members\nx,"a, b"\ny,c\n', "group,nodes\nx,a b\ny,c"]
)
def test_groups_by_row_or_by_cell(read, put, text):
    assert read("l.csv", PATH, groups=put("g.csv", text)).groups == ((0, 1), (2,))


def test_a_short_table_of_sites_amends_and_a_long_one_lists(read, put, refusal):
    assert limits(read("l.csv", PATH, nodes=put("s.csv", "node,max_degree\nb,2\n"))) == {"b": 2}
    assert "s.csv: line 2: unknown node 'z'" in refusal("l.csv", PATH, nodes=put("s.csv", "node,ports\nz,2\n"))
    most = put("s.csv", "node,ports\na,1\nb,2\nc,2\nd,2\n")
    assert "l.csv: line 6: unknown node 'e', which is not in" in refusal("l.csv", PATH, nodes=most)


@pytest.mark.parametrize(
    ("role", "text", "message"),
    [
        ("fixed", "from,to\na,e\n", "line 2: the fixed link from 'a' to 'e' is not among the candidate links"),
        ("fixed", "from,to,cost\na,b,0\n", "costs 1, not 0"),
        ("fixed", "from,to\na,b\nb,a\n", "line 3: the fixed link from 'b' to 'a' is listed more often"),
        ("pairs", "from,to\na,a\n", "line 2: both ends of the pair are 'a'"),
        ("pairs", "from,to\na,ee\n", "line 2: unknown node 'ee'; did you mean 'e'?"),
        ("pairs", "from,to,requirement\na,e,n/a\n", "the requirement is 'n/a', not a number"),
        ("groups", "group,site\n1,\n", "line 2: a node's name is missing"),
    ],
)
def test_refusals_in_tables_beside_the_links(put, refusal, role, text, message):
    assert message in refusal("l.csv", PATH, **{role: put("side.csv", text)})


@pytest.mark.filterwarnings("ignore::degnet.InputWarning")
def test_an_option_without_effect_is_noted(read, put):
    sites, wanted = "site,x,y,ports\na,0,0,1\nb,1,1,1\n", put("p.csv", "from,to,paths\na,b,1\n")
    notes = read("s.csv", sites, pairs=wanted, max_degree=3, requirement=2).notes
    assert [note.split()[0] for note in notes if "changes nothing" in note] == ["--max-degree", "--requirement"]


def test_a_demand_column_becomes_penalties_on_request(read, put):
    demands = put("p.csv", "from,to,demand\na,e,10\n")
    assert pairs(read("l.csv", PATH, pairs=demands)) == [("a", "e", 1, None)]
    assert pairs(read("l.csv", PATH, pairs=demands, penalty_scale=0.5, requirement=2)) == [("a", "e", 2, 5)]


def test_a_labelled_matrix(read, refusal):
    assert links(read("m.csv", ",p,q,r\np,0,1,\nq,1,0,2\nr,-,,0\n")) == [("p", "q", 1), ("q", "r", 2)]
    lopsided = "km,p,q,r\np,,1,3\nq,5,,2\nr,,,\n"
    assert "line 3: q to p costs '5', but the way back '1'" in refusal("m.csv", lopsided)
    assert len(links(read("m.csv", lopsided, directed=True))) == 4
