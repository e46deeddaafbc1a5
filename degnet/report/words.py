"""The report's vocabulary, for a reader who knows neither degnet nor the paper."""

STATUSES = {
    "optimal": ("proved optimal", "The design keeps every limit, and no cheaper one does."),
    "feasible": ("within the limits", "The design keeps every limit. A cheaper one may exist, by at most the gap."),
    "relaxed": (
        "over a limit",
        "Some site has more links than its limit, as an approximation algorithm's theorem permits. Such a design "
        "can cost less than the lower bound.",
    ),
    "infeasible": ("proved impossible", "No design can keep every limit."),
    "unknown": ("undecided", "No design was found in the time allowed, and none was ruled out."),
    "unsupported": ("not attempted", "The method cannot model this case."),
    "failed": ("failed", "The run crashed, or its answer did not pass verification."),
}

PROBLEMS = {
    "spanning-tree": "Connect all sites at the least cost.",
    "two-connected": "Connect all sites at the least cost, so that they stay connected when any one site fails.",
    "survivable": "Give each listed pair of sites its required number of routes that share no link, at the least cost.",
    "prize-collecting": "Connect pairs of sites or pay a penalty for leaving them out, at the least total.",
    "steiner-tree": "Connect the required sites (terminals) at the least cost, through other sites where that helps.",
    "terminal-steiner": "Connect the required sites at the least cost, where some of them may have only one link.",
    "group-steiner": "Connect at least one site of every group, at the least cost.",
    "k-arborescence": "Reach k terminals from a root along one-way links, so that the busiest site feeds the fewest. "
    "The objective is that site's number of outgoing links.",
    "k-tree": "Connect k terminals so that the busiest site has the fewest links. The objective is that number.",
}

METHODS = {
    "exact": "Keeps every limit, and searches until it has proved the best design or its time is up.",
    "heuristic": "Keeps every limit, and finds a good design quickly.",
    "approx": "A published approximation algorithm. It may exceed the limits, as far as its theorem allows.",
}

TERMS = {
    "case": "One problem on one instance (sites, candidate links and limits). A run is one method's attempt at a case.",
    "degree, limit": "A site's degree is its number of links in a design, and its limit is the most that it may have.",
    "objective": "What a design minimises: the cost of its links, in the input's units, unless the problem says more.",
    "lower bound": "No design that keeps every limit has a lower objective.",
    "gap": "(objective − lower bound) ÷ objective: the most that a better design could save.",
    "certified bound": "The part of the lower bound that the verifier recomputed from a certificate, without a solver.",
    "verified": "A separate checker read the original instance and confirmed the design and its figures.",
    "LP": "A linear program in which links may be bought in part. Its value is a lower bound.",
}


def status_words(status: str) -> str:
    """A status in plain words."""
    return STATUSES[status][0] if status in STATUSES else status
