"""The real and synthetic topologies that the topohub package carries."""

from pathlib import Path

import numpy as np

from degnet.formats.draft import Draft, Links
from degnet.formats.options import PLANE, TOPOHUB, Options
from degnet.formats.sites import looks_geographic, unique_labels
from degnet.formats.table import Table
from degnet.model.arrays import floats, ints
from degnet.model.errors import InputError, did_you_mean
from degnet.model.words import some


def names() -> list[str]:
    """Every topology's key, such as `sndlib/polska`."""
    import topohub

    folder = Path(topohub.__file__).parent / "data"
    return sorted(path.relative_to(folder).as_posix().removesuffix(".json") for path in folder.rglob("*.json"))


def read(key: str, options: Options) -> Draft:
    import topohub

    file, known = TOPOHUB + key, names()
    if key not in known:
        alike = [name for name in known if key.casefold() in (name.casefold(), name.casefold().rsplit("/")[-1])]
        within = [name for name in known if name.startswith(key.rstrip("/") + "/")]
        within = within or sorted({name.split("/")[0] + "/..." for name in known})
        hint = did_you_mean(alike[0] if alike else key, known) if len(within) < 6 or alike else ""
        raise InputError(f"topohub has no such topology{hint or f'; it has {some(within, 30)}'}", file)
    data = topohub.get(key)
    ids, notes = [str(node["id"]) for node in data["nodes"]], list[str]()
    position = {name: v for v, name in enumerate(ids)}
    nodes = unique_labels(ids, [node.get("name") for node in data["nodes"]], notes)
    draft = Draft(file, nodes, name=key.split("/", 1)[1], notes=notes)
    draft.coordinates = floats([node.get("pos", (np.nan, np.nan)) for node in data["nodes"]])
    # The Gabriel graphs lie in a plane. Some SNDlib networks are in pixels, which topohub's lengths take for degrees.
    planar = key.startswith("gabriel/")
    draft.geographic = not planar and looks_geographic(draft.coordinates)
    draft.crs = None if draft.geographic else PLANE
    draft.default_cost = "dist" if planar or draft.geographic else "distance"

    draft.cost_meanings["dist"] = "the link's length" + " in km" * draft.geographic

    def links(records: list[dict[str, object]], what: str) -> Links:
        tail, head = (ints([position[str(record[end])] for record in records]) for end in ("source", "target"))
        table = Table.of_records(records, file, lambda i: f"{what} {i + 1}")
        table.used |= {"source", "target"}
        return Links(tail, head, table)

    draft.links = links(data["edges"], "link")
    matrix = data["graph"].get("demands") or {}
    demands = [{"source": u, "target": v, "demand": value} for u, row in matrix.items() for v, value in row.items()]
    draft.demands = links(demands, "demand")
    return draft
