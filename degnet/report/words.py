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
