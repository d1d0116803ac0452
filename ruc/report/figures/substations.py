"""Single-line diagrams of the real substations, drawn by pypowsybl."""

import json
import logging
from base64 import b64encode
from collections.abc import Sequence

import pandas as pd

from ruc.case import grid_file
from ruc.runtime.errors import InputError

log = logging.getLogger(__name__)

MOVED = "stroke: #d6009a; stroke-width: 3"


def diagrams(packed: bytes, wanted: Sequence[tuple[str, pd.DataFrame, pd.DataFrame]]) -> list[str]:
    """The data URL of each diagram, or none without the grid file or pypowsybl.

    Each is wanted as a voltage level, all the movements up to its state, and those of them to mark.
    """
    if not (packed and wanted):
        return []
    urls = []
    try:
        with grid_file.opened(packed, "drawing") as network:
            from pypowsybl.network import SldParameters

            start, style = network.get_working_variant_id(), SldParameters(use_name=True, diagonal_label=True)
            for level, movements, marked in wanted:
                network.clone_variant(start, "drawn")
                network.set_working_variant("drawn")
                grid_file.move(network, movements.itertuples())
                diagram = network.get_single_line_diagram(level, style)
                svg = _marked(diagram.svg, diagram.metadata, set(marked.switch))
                urls.append(f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}")
    except InputError as error:
        log.warning("the report has no diagrams: %s", error)
        return []
    return urls


def _marked(svg: str, metadata: str, switches: set[str]) -> str:
    """The diagram with some switches in colour. Its flows are not the result's, so they are hidden."""
    ids = [node["id"] for node in json.loads(metadata)["nodes"] if node.get("equipmentId") in switches]
    rules = [f'[id="{each}"] * {{ {MOVED} }}' for each in ids]
    hidden = ".sld-active-power, .sld-reactive-power, .sld-current, .sld-feeder-info { display: none }"
    return svg.replace("]]>", f"{' '.join([hidden, *rules])}]]>", 1)
