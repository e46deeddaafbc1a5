"""Zeros in a matrix, which may be free links or no links."""

import numpy as np

from degnet.formats.draft import Draft, Links
from degnet.formats.options import Options
from degnet.model.words import counted


def without_zeros(draft: Draft, links: Links, options: Options) -> Links:
    """The links that stay. Unless the options say what a zero is, it is a free link, with a warning."""
    tail, head, table = links
    if options.zeros == "free" or not table.size:
        return links
    zero = (table.numbers("cost", "cost", low=-np.inf) == 0) & (tail != head)
    if options.zeros is None and zero.any():
        doubt = f"the matrix has {counted(int(zero.sum()), 'zero')} off its diagonal, read as links that cost nothing"
        draft.warn(f"{doubt}; give --zeros absent if a zero means no link, or else --zeros free")
    kept = np.flatnonzero(~zero)
    return Links(tail[kept], head[kept], table.rows(kept)) if options.zeros else links
