"""The colours of every picture of a design: `--plot`, the page and the report."""

PALETTE = {
    "ink": "#1f2933",
    "link": "#1565c0",
    "fraction": "#c2185b",  # a link that a relaxation buys in part
    "unlimited": "#7e57c2",  # a site whose limit a rounding has removed
    "existing": "#1f2933",
    "candidate": "#c3cad2",
    "free": "#ffffff",
    "full": "#f59e0b",
    "over": "#d32f2f",  # also a site in conflict, and a pair that is not served
    "unused": "#cfd6dd",
    "muted": "#66727f",
    "sea": "#e8f1f8",
    "land": "#fbfaf6",
    "border": "#cdc3ae",
}
