"""The usual names of columns and attributes, by the role that they play."""

import functools
import re
import unicodedata


def _ends(words: str, marks: str) -> str:
    things = ("node", "site", "city", "id", "name", "vertex", "end", "endpoint", "router", "pop", "station", "location")
    joined = [
        a + b for thing in things for word in f"{words} {marks}".split() for a, b in ((word, thing), (thing, word))
    ]
    return " ".join([words, *joined, *(f"{word}nodeid" for word in words.split())])


# Where several columns fit a role, the earliest name here wins.
_NAMES = {
    "source": _ends("source from src origin tail start", "a 1") + " u a s i",
    "target": _ends("target to dst dest destination head end", "b z 2") + " v b t j",
    "cost": "cost costs weight price length distance dist km miles",
    "fixed": "fixed existing required built",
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
_LOOSE_ROLES = ("cost", "penalty", "lat", "lon", "demand")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def rank(header: str, role: str, loose: bool = True) -> int | None:
    """How well a header fits a role: lower is better, and None is not at all. Case, spaces and units are ignored."""
    words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", unicodedata.normalize("NFKC", header[:200])).casefold())
    ranks = _RANK[role]
    if "".join(words) in ranks:
        return ranks["".join(words)]
    if loose and role in _LOOSE_ROLES and "per" not in words and "/" not in header:
        return min((len(ranks) + ranks[word] for word in words if word in ranks), default=None)
    return None


def same_header(a: str, b: str) -> bool:
    """Whether two headers differ in case and spacing at most."""
    return a.casefold().split() == b.casefold().split()


@functools.lru_cache(4096)
def roles(header: str) -> tuple[str, ...]:
    """Every role that a header fits."""
    return tuple(role for role in NAMES if rank(header, role) is not None)
