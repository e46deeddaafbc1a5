"""The usual names of columns and attributes, by the role that they play. The same rules serve every format."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from itertools import permutations


def _ends(words: str, marks: str) -> str:
    things = ("node", "site", "city", "id", "name", "vertex", "end", "endpoint", "router", "pop", "station", "location")
    joined = [
        a + b for thing in things for word in f"{words} {marks}".split() for a, b in ((word, thing), (thing, word))
    ]
    return " ".join([words, *joined, *(f"{word}nodeid" for word in words.split())])


# Where several columns fit a role, the earliest name here wins.
_NAMES = {
    "source": _ends("source from src origin tail start", "a 1") + " u a s i initnode fnode",
    "target": _ends("target to dst dest destination head end", "b z 2") + " v b t j termnode tnode",
    "cost": "cost costs weight price length distance dist km miles",
    "fixed": "fixed existing required built",
    "forbidden": "forbidden banned prohibited",
    "length": "length distance dist km miles",
    "port_cost": "portcost portprice costperport priceperport",
    "id": "id nodeid siteid node site vertex name sitename nodename label city code location pop router station",
    "max_degree": "maxdegree ports maxports portlimit degreebound degreelimit maxlinks maxdeg portcount bound limit",
    "lat": "lat latitude",
    "lon": "lon longitude long lng",
    "x": "x easting",
    "y": "y northing",
    "pos": "pos",
    "terminal": "terminal isterminal",
    "leaf": "leaf isleaf",
    "root": "root isroot",
    "prize": "prize",
    "group": "group groups groupid groupname",
    "members": "members nodes sites",
    "requirement": "requirement requirements paths disjointpaths routes required r connectivity",
    "penalty": "penalty penalties prize",
    "demand": "demand traffic",
}
NAMES = {role: tuple(dict.fromkeys(names.split())) for role, names in _NAMES.items()}
ROLE_ALIASES = {"from": "source", "to": "target", "ports": "max_degree", "site": "id", "node": "id"}
_RANK = {role: {name: rank for rank, name in enumerate(names)} for role, names in NAMES.items()}
# These may be one word among others, as in "Length km" or "build_cost".
_LOOSE_ROLES = ("cost", "length", "penalty", "lat", "lon", "demand")
# With one of these among the others, it is something else: a cost centre, a speed in km, a largest weight.
_OTHER_THINGS = frozenset(
    ("center", "centre", "code", "id", "type", "class", "category", "currency", "date", "speed", "max", "min", "limit")
)
_TRAFFIC = frozenset("capacity capacities bandwidth throughput traffic demand load gbps mbps gbit mbit".split())  # noqa: SIM905
MONEY = frozenset(("cost", "costs", "price"))
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
METRES = dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0) | dict.fromkeys(("ft", "foot", "feet"), 0.3048)
METRES |= dict.fromkeys(("km", "kilometer", "kilometre"), 1000.0) | dict.fromkeys(("mi", "mile", "miles"), 1609.344)
# Words that belong together as the two ends of a link.
_END_WORDS = (
    "source:target from:to src:dst src:dest origin:destination origin:dest tail:head start:end init:term "
    "a:b a:z 1:2 u:v s:t i:j f:t"
)


def words(header: str, units: bool = False) -> list[str]:
    """A header's words in lower case, with those in brackets only if `units`."""
    text = unicodedata.normalize("NFKC", header[:200])
    return re.findall(r"[^\W_]+", (text if units else _BRACKETS.sub(" ", text)).casefold())


@functools.lru_cache(16384)
def rank(header: str, role: str) -> float | None:
    """How well a header fits a role: lower is better, and None is not at all. Case, spaces and units are ignored."""
    own, ranks = words(header), _RANK[role]
    if role == "cost" and per_length(header):
        return None
    if "".join(own) in ranks:
        return ranks["".join(own)]
    if role not in _LOOSE_ROLES or "per" in own or "/" in header or not _OTHER_THINGS.isdisjoint(own):
        return None
    # Any sum of money is a likelier cost than a length is.
    found = (ranks["price"] + 0.1 + ranks[w] / 10 if w in MONEY else len(ranks) + ranks[w] for w in own if w in ranks)
    return min(found, default=None)


def is_loose(header: str, role: str) -> bool:
    """Whether a header fits a role only by one of its words."""
    return "".join(words(header)) not in _RANK[role]


def per_length(header: str) -> float | None:
    """For a rate such as `Cost (EUR/km)` or `price_per_m`, the metres that it is for."""
    own = words(header.replace("/", " per "), units=True)
    unit = own[own.index("per") + 1] if "per" in own[:-1] else ""
    return METRES.get(unit) if not MONEY.isdisjoint(own) else None


def end_pairs(sources: Sequence[str], targets: Sequence[str]) -> list[tuple[bool, str, str]]:
    """Every choice of the two ends, the best first, each after a mark of whether its names belong together."""
    pairs = [(_belong(s, t), s, t) for s in sources for t in targets if s != t]
    return sorted(pairs, key=lambda p: (not p[0], (rank(p[1], "source") or 0) + (rank(p[2], "target") or 0)))


def _belong(source: str, target: str) -> bool:
    s, t = "".join(words(source)), "".join(words(target))
    return any(
        (s.startswith(a) and t == b + s[len(a) :]) or (s.endswith(a) and t == s[: -len(a)] + b)
        for a, b in (pair.split(":") for pair in _END_WORDS.split())
    )


def numbered_ends(headers: Sequence[str]) -> tuple[str, str] | None:
    """Two headers that differ in a last mark alone, as bus0 and bus1 or Gene A and Gene B do."""
    names = [(header, "".join(words(header))) for header in headers]
    marked = [(h, name[:-1], name[-1]) for h, name in names if len(name) > 3 and set(roles(name[:-1])) <= {"id"}]
    for (s, stem, first), (t, other, second) in permutations(marked[:50], 2):
        if stem == other and stem.isalpha() and first + second in ("01", "12", "ab"):
            return s, t
    return None


def is_about_traffic(header: str) -> bool:
    """Whether a header looks like a capacity or a load."""
    return not _TRAFFIC.isdisjoint(words(header, units=True))


def same_header(a: str, b: str) -> bool:
    """Whether two headers differ in case and spacing at most."""
    return a.casefold().split() == b.casefold().split()


@functools.lru_cache(4096)
def roles(header: str) -> tuple[str, ...]:
    """Every role that a header fits."""
    return tuple(role for role in NAMES if rank(header, role) is not None)
