"""The layers of a plan in WKT or in GeoJSON."""

import re
import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from hughes._errors import ScenarioError
from hughes._readers import limits
from hughes._readers.network import geojson
from hughes._readers.plans.layers import Geometry, Sketch
from hughes._readers.values import to_number

#: JuPedSim's converter writes a collection of collections, in this order.
_OF_JUPEDSIM = ("walkablearea", "exits", "distributions", "waypoints", "journeys")
_KINDS = {"Polygon": "polygon", "LineString": "line", "LinearRing": "line", "Point": "point"}
_NAMES_A_LAYER = ("layer", "kind", "type")
_MERCATOR = re.compile(r"3857|900913")
_GEOGRAPHIC = re.compile(r"|.*(CRS84|4326|4258|4269)")


def read_wkt(origin: str, text: str) -> Sketch:
    if text.count(",") > limits.POINTS:
        most = f"{limits.POINTS:,}"
        raise ScenarioError(f"{origin}: has more than the limit of {most} vertices; simplify it")
    depth = 0
    for bracket in re.findall(r"[()]", text):
        if (depth := depth + (1 if bracket == "(" else -1)) > limits.NESTING:
            raise ScenarioError(f"{origin}: is nested deeper than {limits.NESTING}; flatten it")
    try:
        with warnings.catch_warnings(action="ignore"):
            whole = shapely.from_wkt(re.sub(r"(?i)^SRID=\d+;", "", text.strip()))
    except (ShapelyError, NotImplementedError) as error:
        raise ScenarioError(
            f"{origin}: is no WKT ({str(error)[:100]}); save it as one geometry, such as "
            "POLYGON ((0 0, 9 0, 9 5, 0 0))"
        ) from None
    sketch, members = (
        Sketch(may_be_degrees=True, has_own_areas=True),
        list(getattr(whole, "geoms", ())),
    )
    is_nested = all(one.geom_type == "GeometryCollection" for one in members)
    if is_nested and 3 <= len(members) <= len(_OF_JUPEDSIM):
        for name, member in zip(_OF_JUPEDSIM, members, strict=False):
            _add(sketch, member, f"jps-{name}")
    else:
        _add(sketch, whole, None)
    return sketch


def read_geojson(origin: str, text: str) -> Sketch:
    """A feature's layer is its `layer`, `kind` or `type`, and `people` gives its head count."""
    features = list(geojson.features_of(origin, content := geojson.parse(origin, text)))
    crs = str(geojson.named_crs(origin, content, features) or "")
    sketch = Sketch(
        has_own_areas=True,
        is_mercator=bool(_MERCATOR.search(crs)),
        may_be_degrees=bool(_GEOGRAPHIC.fullmatch(crs)),
    )
    for number, (geometry, given) in enumerate(features, start=1):
        properties: Mapping[str, Any] = {str(key).lower(): value for key, value in given.items()}
        layer = next((str(properties[key]) for key in _NAMES_A_LAYER if properties.get(key)), None)
        try:
            with warnings.catch_warnings(action="ignore"):
                whole = shapely.GeometryCollection() if geometry is None else shape(geometry)
            if properties.get("people") is not None:
                for part in (part for part in _parts(whole) if part.area):
                    people = to_number(properties["people"]) * part.area / whole.area
                    sketch.counts.append((part.representative_point(), people))
        except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, RecursionError):
            fault = "has broken coordinates, or `people` that is no number; correct or delete it"
            raise ScenarioError(f"{origin}, feature {number}: {fault}") from None
        _add(sketch, whole, layer or ("crowd" if properties.get("people") else None))
    return sketch


def _parts(whole: Geometry) -> Iterator[Geometry]:
    for part in getattr(whole, "geoms", [whole]):
        yield from _parts(part) if hasattr(part, "geoms") else [part] * (not part.is_empty)


def _add(sketch: Sketch, whole: Geometry, layer: str | None) -> None:
    for part in _parts(whole):
        kind = _KINDS[part.geom_type]
        shapes = [shapely.force_2d(part)] * (kind != "point")
        sketch.add(layer or f"{kind}s", kind, partial(list, shapes))
