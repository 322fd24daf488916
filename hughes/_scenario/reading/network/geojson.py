"""The lines and the points of a GeoJSON file, in metres."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, ScenarioError, shown
from hughes._scenario import limits
from hughes._scenario.reading.values import key_name

METRES = ("metres", "meters", "m")

#: Among a feature's properties: this part's share of its length. No file can hold such a key.
SHARE = "a share"

_WIDEST = 1.0  # degrees; a map without a crs that spans more is in metres


class Feature(NamedTuple):
    number: int  # in the file, from 1
    corners: FloatArray  # rows of x, y and z; a point has one
    properties: dict[str, Any]  # without the empty ones


class Drawing(NamedTuple):
    lines: list[Feature]
    points: list[Feature]
    notes: list[str]
    frame: str  # in what the coordinates were


def parse(origin: str, text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        message = f"not valid JSON ({error.msg}); export the layer as GeoJSON"
        raise ScenarioError(f"{origin}, line {error.lineno}: {message}") from None
    except (RecursionError, ValueError):
        raise ScenarioError(f"{origin}: is no map; export the layer as GeoJSON") from None


def read_drawing(origin: str, layers: list[tuple[Any, Any]], crs: Any) -> Drawing:
    """Each layer is GeoJSON content, with the crs that its object names, if any."""
    drawing, skipped, count = Drawing([], [], [], ""), list[int](), 0
    frames = []
    for content, own in layers:
        features = []
        for geometry, properties in _features(origin, content):
            count += 1
            try:
                parts = list(_parts(geometry))
            except (ValueError, TypeError, LookupError, RecursionError, OverflowError):
                message = (
                    "has broken coordinates, or a type that is not known; correct or delete it"
                )
                raise ScenarioError(f"{origin}, feature {count}: {message}") from None
            skipped += [count] * (not parts)
            flat = {
                key_name(str(key)): value
                for key, value in properties.items()
                if not _is_empty(value)
            }
            features += _shared_out(count, parts, flat)
        frames.append((features, crs or own or _named_crs(content)))
    if not any(len(one.corners) > 1 for features, _ in frames for one in features):
        raise ScenarioError(
            f"{origin}: has no lines; draw each corridor as a line along its middle"
        )
    if skipped:
        listed = ", ".join(map(str, skipped[:5])) + ", ..." * (len(skipped) > 5)
        drawing.notes.append(
            f"has features that are neither lines nor points ({listed}), which are left out"
        )
    frame = _to_metres(origin, frames)
    for one in (one for features, _ in frames for one in features):
        (drawing.lines if len(one.corners) > 1 else drawing.points).append(one)
    return drawing._replace(frame=frame)


def _shared_out(number: int, parts: list[FloatArray], flat: dict[str, Any]) -> list[Feature]:
    """Each part of a line knows its share of the whole, as drawn."""
    lengths = [float(np.linalg.norm(np.diff(part[:, :2], axis=0), axis=1).sum()) for part in parts]
    return [
        Feature(number, part, flat | {SHARE: length / (sum(lengths) or 1.0)})
        for part, length in zip(parts, lengths, strict=True)
    ]


def _is_empty(value: Any) -> bool:
    is_nan = isinstance(value, float) and math.isnan(value)
    return (
        value is None
        or is_nan
        or (isinstance(value, str) and key_name(value) in ("", "nan", "null"))
    )


def _features(origin: str, content: Any) -> Iterator[tuple[Any, Mapping[Any, Any]]]:
    if not isinstance(content, Mapping) or "type" not in content:
        raise ScenarioError(f"{origin}: is no GeoJSON, as it has no type; export the layer as that")
    features = content.get("features") if content["type"] == "FeatureCollection" else [content]
    for feature in features if isinstance(features, list | tuple) else ():
        is_feature = isinstance(feature, Mapping) and feature.get("type") == "Feature"
        properties = feature.get("properties") if is_feature else None
        yield (
            feature.get("geometry") if is_feature else feature,
            properties if isinstance(properties, Mapping) else {},
        )


def _parts(geometry: Any) -> Iterator[FloatArray]:
    kind = geometry["type"] if geometry is not None else None
    if kind == "GeometryCollection":
        for inner in geometry["geometries"]:
            yield from _parts(inner)
    elif kind in ("Point", "MultiPoint", "LineString", "MultiLineString"):
        parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
        for part in filter(len, parts):
            rows = [part] if kind.endswith("Point") else part
            corners = np.array(
                [(row[0], row[1], row[2] if len(row) > 2 else 0.0) for row in rows], float
            )
            if not np.abs(corners).max() <= limits.LARGEST_NUMBER or (
                kind.endswith("String") and len(rows) < 2
            ):
                raise ValueError
            yield corners
    elif kind not in (None, "Polygon", "MultiPolygon"):
        raise ValueError


def _named_crs(content: Mapping[str, Any]) -> Any:
    """GeoJSON is in longitude and latitude, but QGIS names any other system."""
    crs = content.get("crs")
    properties = crs.get("properties") if isinstance(crs, Mapping) else None
    return properties.get("name") if isinstance(properties, Mapping) else None


def _to_metres(origin: str, layers: list[tuple[list[Feature], Any]]) -> str:
    """In place, to the east and the north of the first corner. Return the system's name."""
    import pyproj

    local, names = None, []
    for features, crs in (layer for layer in layers if layer[0]):
        xy = np.concatenate([one.corners[:, :2] for one in features])
        extent = max(np.ptp(xy[:, 1]), min(np.ptp(xy[:, 0]), np.ptp(xy[:, 0] % 360)))
        fits_the_globe = bool((np.abs(xy) <= (180, 90)).all() and extent <= _WIDEST)
        if key_name(str(crs)) in METRES or (crs is None and not fits_the_globe):
            names.append("metres")
            continue
        try:
            system = pyproj.CRS.from_user_input(crs or "OGC:CRS84")
            to_globe = pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True)
        except pyproj.exceptions.ProjError:
            message = (
                f"the system {shown(str(crs))} is not known; write metres, or a code like "
                "EPSG:25832"
            )
            raise BadValueError(message, "map", "crs") from None
        longitude, latitude = to_globe.transform(*xy.T)
        if (system.is_geographic and not fits_the_globe) or not np.isfinite(
            [longitude, latitude]
        ).all():
            raise BadValueError(
                f"the coordinates of {origin} do not suit {system.name}; write metres, or their "
                "system's code",
                "map",
                "crs",
            )
        local = local or pyproj.Proj(
            proj="aeqd", ellps="WGS84", lon_0=longitude[0], lat_0=latitude[0]
        )
        moved = np.split(
            np.column_stack(local(longitude, latitude)),
            np.cumsum([len(one.corners) for one in features]),
        )
        for one, corners in zip(features, moved, strict=False):
            one.corners[:, :2] = corners
        names.append("longitude and latitude" if system.is_geographic else system.name)
    if "metres" in names and local is not None:
        raise BadValueError(
            "only some of the layers are in plain metres; say which system all are in", "map", "crs"
        )
    return " and ".join(dict.fromkeys(names))
