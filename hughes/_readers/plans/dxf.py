"""The layers of a DXF drawing's model space, with its blocks expanded."""

import logging
import re
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from hughes._arrays import FloatArray
from hughes._errors import ScenarioError, shown
from hughes._readers import limits
from hughes._readers.plans.layers import Geometry, Sketch
from hughes._readers.text_files import read_bytes

#: The values of the header's $INSUNITS.
_UNITS = {
    1: "in",
    2: "ft",
    3: "mi",
    4: "mm",
    5: "cm",
    6: "m",
    7: "km",
    10: "yd",
    14: "dm",
    21: "ft",
}
_CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_FILLED = ("HATCH", "SOLID", "TRACE")
_WORDS = {"LWPOLYLINE": "polyline", "MTEXT": "text", "ATTDEF": "text", "HATCH": "filled area"}
_HEAD_COUNT = re.compile(r"(?i)\bnumber\s*=\s*(\d+(?:\.\d+)?)")
_SAG = 1e-3  # of a curve's size, by which its polygon may depart from it


def read_dxf(file: Path) -> Sketch:
    if find_spec("ezdxf") is None:
        raise ValueError(
            'needs ezdxf; install the extra `drawings`, as in pip install ".[drawings]"'
        )
    if len(read_bytes(file)) > limits.DRAWING_BYTES:
        most = limits.DRAWING_BYTES // 10**6
        raise ScenarioError(f"{file}: is larger than the limit of {most} MB; export fewer layers")
    import ezdxf
    from ezdxf import filemanagement

    logging.getLogger(ezdxf.__name__).setLevel(logging.ERROR)
    try:
        document = filemanagement.readfile(file)
        sketch = Sketch(unit=_UNITS.get(document.header.get("$INSUNITS", 0), ""))
        _Blocks(file, document, sketch).add(document.modelspace(), np.eye(4), "0")
    except ScenarioError:
        raise
    except Exception as error:  # ezdxf raises many kinds for a damaged file
        reason = str(error)[:100] or type(error).__name__
        raise ScenarioError(
            f"{file}: is no whole DXF drawing ({reason}); export it again"
        ) from None
    return sketch


class _Blocks:
    def __init__(self, file: Path, document: Any, sketch: Sketch) -> None:
        self.file, self.blocks, self.sketch = file, document.blocks, sketch
        self.sizes: dict[str, tuple[int, int]] = {}
        self.corners: dict[int, list[FloatArray]] = {}
        if self._size(document.modelspace(), ())[0] > limits.ENTITIES:
            raise ScenarioError(
                f"{file}: has more than the limit of {limits.ENTITIES:,} entities once its blocks "
                "are expanded; export only the layers that the floor needs"
            )

    def _size(self, entities: Any, within: tuple[str, ...]) -> tuple[int, int]:
        """Count entities and levels of blocks without expanding them, which may never end."""
        count = depth = 0
        for entity in entities:
            count += 1
            if entity.dxftype() == "INSERT" and (name := entity.dxf.name) in self.blocks:
                if name not in self.sizes and len(within) < limits.NESTED_BLOCKS:
                    self.sizes[name] = self._size(self.blocks[name], (*within, name))
                inner, levels = self.sizes.get(name, (0, 0))
                count, depth = count + entity.mcount * (inner + 1) - 1, max(depth, levels + 1)
                if len(within) + depth > limits.NESTED_BLOCKS:
                    raise ScenarioError(
                        f"{self.file}: nests the block {shown(name)} deeper than the limit of "
                        f"{limits.NESTED_BLOCKS}; explode it"
                    )
        return count, depth

    def add(self, entities: Any, matrix: FloatArray, outer_layer: str) -> None:
        """Add entities to the sketch. In a block, the layer 0 stands for that of its insert."""
        for entity in entities:
            kind, layer = entity.dxftype(), entity.dxf.get("layer", "0")
            layer = outer_layer if layer == "0" else layer
            if kind == "INSERT" and len(self.blocks.get(entity.dxf.name) or ()):
                for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    own = np.reshape(list(insert.matrix44()), (4, 4))
                    self.add(self.blocks[entity.dxf.name], own @ matrix, layer)
            elif kind in (*_CURVES, *_FILLED) and not _is_a_mesh(entity):
                closed = "closed " * (kind.endswith("POLYLINE") and entity.is_closed)
                word = "wide " * _has_a_width(entity) + closed + _WORDS.get(kind, kind.lower())
                self.sketch.add(layer, word, partial(self._lines, entity, matrix))
            else:
                self.sketch.add(
                    layer, "missing block" if kind == "INSERT" else _WORDS.get(kind, kind.lower())
                )
                if kind in ("TEXT", "MTEXT") and (count := _HEAD_COUNT.search(entity.plain_text())):
                    point = np.append(entity.dxf.insert.xyz, 1.0) @ matrix
                    self.sketch.counts.append((shapely.Point(point[:2]), float(count[1])))

    def _lines(self, entity: Any, matrix: FloatArray) -> list[Geometry]:
        if id(entity) not in self.corners:
            self.corners[id(entity)] = list(_flattened(entity))
        placed = (corners @ matrix[:3, :2] + matrix[3, :2] for corners in self.corners[id(entity)])
        return list(map(shapely.LineString, placed))


def _has_a_width(entity: Any) -> bool:
    return bool(entity.dxftype().endswith("POLYLINE") and entity.has_width)


def _is_a_mesh(entity: Any) -> bool:
    return entity.dxftype() == "POLYLINE" and bool(
        entity.is_polygon_mesh or entity.is_poly_face_mesh
    )


def _flattened(entity: Any) -> Iterator[FloatArray]:
    from ezdxf.path import make_path

    for path in make_path(entity).sub_paths():
        controls = np.array([vertex.xyz for vertex in path.control_vertices()]).reshape(-1, 3)
        if (
            len(controls) > 1
            and np.isfinite(controls).all()
            and (size := np.ptp(controls, 0).max())
        ):
            sag = _SAG * size / max(len(path) / 4, 1)  # a long line has many small arcs
            yield np.array([vertex.xyz for vertex in path.flattening(sag, segments=2)])
