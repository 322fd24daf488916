"""The lines and the points of a GeoJSON file, in metres."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, ScenarioError, shown
from hughes._readers import limits
from hughes._readers.network.found import Found
from hughes._readers.values import key_name

METRES = ("metres", "meters", "m")

_WIDEST = 1.0  # degrees; a map without a crs that spans more is in metres
_FARTHEST = 1000  # times the extent of the lines; a point beyond that has strayed
_EARTH_RADIUS = 6378137.0  # m, as in Web Mercator
_LEAST_STRETCH = 1.01  # of Web Mercator that is worth a warning


class Feature(NamedTuple):
    spot: str
    parts: list[FloatArray]  # rows of x, y and z. A point has one row, and z is NaN if not given.
    properties: Mapping[Any, Any]
    has_heights: bool = True


class Drawing(NamedTuple):
    lines: list[Feature]
    points: list[Feature]
    strays: list[Feature]  # points far from all lines, whose coordinates may be in another system


class _Layer(NamedTuple):
    drawing: Drawing
    crs: Any


def parse(origin: str, text: str) -> Any:
    if text.count("],") > limits.POINTS:
        raise ScenarioError(
            f"{origin}: has more than the limit of {limits.POINTS:,} vertices; simplify or crop it"
        )
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        message = f"not valid JSON ({error.msg}); export the layer as GeoJSON"
        raise ScenarioError(f"{origin}, line {error.lineno}: {message}") from None
    except (RecursionError, ValueError):
        raise ScenarioError(f"{origin}: is no map; export the layer as GeoJSON") from None


def read_drawing(found: Found, contents: list[tuple[Any, Any]], crs: Any) -> Drawing:
    """Each of the `contents` is a layer of GeoJSON, with the crs that its object names, if any."""
    layers, count = [], 0
    for content, own in contents:
        drawing, features = Drawing([], [], []), list(features_of(found.origin, content))
        for geometry, properties in features:
            count += 1
            _add(found, drawing, f"feature {count}", geometry, properties)
        layers.append(_Layer(drawing, crs or own or named_crs(found.origin, content, features)))
    lines = [line for layer in layers for line in layer.drawing.lines]
    if not lines:
        raise ScenarioError(
            f"{found.origin}: has no lines; draw each corridor as a line along its middle"
        )
    if len(lines) > 2 * limits.CORRIDORS:
        raise ScenarioError(
            f"{found.origin}: makes more than the limit of {limits.CORRIDORS:,} corridors; crop it"
        )
    systems: dict[str, _Layer] = {}
    for drawing, own in layers:
        merged = systems.setdefault(str(own), _Layer(Drawing([], [], []), own)).drawing
        merged.lines.extend(drawing.lines)
        merged.points.extend(drawing.points)
    strays = [stray for layer in systems.values() for stray in _set_aside_strays(layer.drawing)]
    _to_metres(found, list(systems.values()))
    far = set(map(id, strays))
    points = (point for layer in layers for point in layer.drawing.points)
    return Drawing(lines, [point for point in points if id(point) not in far], strays)


def _add(
    found: Found, drawing: Drawing, spot: str, geometry: Any, properties: Mapping[Any, Any]
) -> None:
    try:
        parts = list(_parts(geometry))
    except BadValueError as error:
        raise found.error(spot, str(error)) from None
    except (ValueError, TypeError, LookupError, RecursionError, OverflowError):
        message = "has broken coordinates, or a type that is not known; correct or delete it"
        raise found.error(spot, message) from None
    lines, points = (
        [part for part in parts if len(part) > 1],
        [part for part in parts if len(part) == 1],
    )
    if lines:
        has_heights = not any(np.isnan(line).any() for line in lines)
        drawing.lines.append(
            Feature(spot, list(map(np.nan_to_num, lines)), properties, has_heights)
        )
    elif points:
        drawing.points.append(Feature(spot, points, properties))
    if not parts:
        found.doubt(
            "has features that are neither lines nor points ({}), which are left out with all that "
            "they hold",
            spot,
        )
    elif lines and points:
        found.doubt(
            "has points and lines in one feature ({}), whose points are left out; split it", spot
        )


def features_of(origin: str, content: Any) -> Iterator[tuple[Any, Mapping[Any, Any]]]:
    if not isinstance(content, Mapping) or "type" not in content:
        raise ScenarioError(f"{origin}: is no GeoJSON, as it has no type; export the layer as that")
    features = content.get("features") if content["type"] == "FeatureCollection" else [content]
    for feature in features if isinstance(features, list | tuple) else ():
        is_feature = isinstance(feature, Mapping) and feature.get("type") == "Feature"
        properties = feature.get("properties") if is_feature else None
        geometry = feature.get("geometry") if is_feature else feature
        if is_feature and "crs" in feature and isinstance(geometry, Mapping):
            geometry = {"crs": feature["crs"], **geometry}
        yield geometry, properties if isinstance(properties, Mapping) else {}


def _parts(geometry: Any) -> Iterator[FloatArray]:
    kind = geometry["type"] if geometry is not None else None
    if kind == "GeometryCollection":
        for inner in geometry["geometries"]:
            yield from _parts(inner)
    elif kind in ("Point", "MultiPoint", "LineString", "MultiLineString"):
        parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
        for part in filter(len, parts):
            rows = [part] if kind.endswith("Point") else part
            if len(rows) > limits.VERTICES:
                raise BadValueError(
                    f"has more than the limit of {limits.VERTICES:,} vertices; simplify it"
                )
            corners = np.array(
                [(row[0], row[1], row[2] if len(row) > 2 else None) for row in rows], float
            )
            is_finite = np.abs(corners[:, :2]).max() <= limits.LARGEST_NUMBER
            is_high = (np.abs(corners[:, 2]) > limits.LARGEST_NUMBER).any()
            if not is_finite or is_high or (kind.endswith("String") and len(rows) < 2):
                raise ValueError
            yield corners
    elif kind not in (None, "Polygon", "MultiPolygon"):
        raise ValueError


def named_crs(origin: str, content: Mapping[str, Any], features: list[tuple[Any, Any]]) -> Any:
    """GeoJSON is in longitude and latitude, but its older form, and QGIS, may name any system."""
    holders = [content, *(one for one, _ in features if isinstance(one, Mapping))]
    names = set()
    for crs in filter(None, (one.get("crs") or one.get("coordRefSys") for one in holders)):
        keys = crs.get("properties") if isinstance(crs, Mapping) else {"name": crs}
        keys = keys if isinstance(keys, Mapping) else {}
        code = keys.get("code") and f"EPSG:{keys['code']}"
        names.add(str(keys.get("name") or keys.get("urn") or code or ""))
    if "" in names or len(names) > 1:
        fault = "several systems" if len(names) > 1 else "its system in a way that cannot be read"
        raise BadValueError(
            f"is missing, as {origin} gives {fault}; write metres, or a code like EPSG:25832", "crs"
        )
    return next(iter(names), None)


def _corners(features: list[Feature]) -> FloatArray:
    return np.concatenate([part[:, :2] for one in features for part in one.parts])


def _set_aside_strays(drawing: Drawing) -> list[Feature]:
    """Remove the points that lie far from all lines, and return them."""
    if not drawing.lines or not drawing.points:
        return []
    xy = _corners(drawing.lines)
    reach = _FARTHEST * float(np.ptp(xy, axis=0).max())
    reach = (
        min(reach, _WIDEST / 2)
        if _fits_the_globe(xy) and reach < _FARTHEST * _WIDEST / 2
        else reach
    )
    low, high = xy.min(axis=0) - reach, xy.max(axis=0) + reach
    is_far = [
        any((own[0, :2] < low).any() or (own[0, :2] > high).any() for own in one.parts)
        for one in drawing.points
    ]
    strays = [point for point, far in zip(drawing.points, is_far, strict=True) if far]
    drawing.points[:] = [
        point for point, far in zip(drawing.points, is_far, strict=True) if not far
    ]
    return strays


def _fits_the_globe(xy: FloatArray) -> bool:
    extent = max(np.ptp(xy[:, 1]), min(np.ptp(xy[:, 0]), np.ptp(xy[:, 0] % 360)))
    return bool((np.abs(xy) <= (180, 90)).all() and extent <= _WIDEST)


def _to_metres(found: Found, layers: list[_Layer]) -> None:
    """Move all corners in place, to metres east and north of the first."""
    import pyproj

    local, names = None, []
    for drawing, crs in layers:
        features = sorted(
            [*drawing.lines, *drawing.points], key=lambda one: int(one.spot.split()[1])
        )
        if not features:
            continue
        xy = _corners(features)
        fits_the_globe = _fits_the_globe(_corners(drawing.lines or features))
        if crs is None and not fits_the_globe:
            _doubt_metres(found, drawing, xy)
        if key_name(str(crs)) in METRES or (crs is None and not fits_the_globe):
            names.append("metres")
            continue
        try:
            system = pyproj.CRS.from_user_input(crs or "OGC:CRS84")
            to_globe = pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True)
        except pyproj.exceptions.ProjError:
            fix = "write metres, or a code like EPSG:25832"
            raise BadValueError(
                f"the system {shown(str(crs))} is not known; {fix}", "crs"
            ) from None
        longitude, latitude = to_globe.transform(*xy.T)
        if system.is_geographic and not fits_the_globe:
            _refuse_stray_vertex(found, drawing)
        if (system.is_geographic and not fits_the_globe) or not np.isfinite(
            [longitude, latitude]
        ).all():
            fault = f"the coordinates of {found.origin} do not suit {system.name}"
            raise BadValueError(f"{fault}; write metres, or their system's code", "crs")
        local = local or pyproj.Proj(
            proj="aeqd", ellps="WGS84", lon_0=longitude[0], lat_0=latitude[0]
        )
        parts = [part for one in features for part in one.parts]
        moved = np.split(
            np.column_stack(local(longitude, latitude)), np.cumsum(list(map(len, parts)))
        )
        for part, corners in zip(parts, moved, strict=False):
            part[:, :2] = corners
        names.append("longitude and latitude" if system.is_geographic else system.name)
    if "metres" in names and local is not None:
        raise BadValueError(
            "only some of the layers are in plain metres; say which system all are in", "crs"
        )
    found.remarks.append(f"from {' and '.join(dict.fromkeys(names))}")


def _doubt_metres(found: Found, drawing: Drawing, xy: FloatArray) -> None:
    """Check coordinates that are taken as metres only because they are no degrees."""
    _refuse_stray_vertex(found, drawing)
    if np.abs(xy).max() <= math.pi * _EARTH_RADIUS:
        stretch = math.cosh(float(xy[0, 1]) / _EARTH_RADIUS)
        if stretch > _LEAST_STRETCH:
            found.notes.append(
                "names no system, and is read in metres, but it looks like Web Mercator, whose "
                f"lengths are {stretch:.3g} times the true ones; set map.crs to EPSG:3857 or to "
                f"metres"
            )


def _refuse_stray_vertex(found: Found, drawing: Drawing) -> None:
    """Most corners of a map in degrees lie close together, even if one has strayed."""
    xy = _corners(drawing.lines) if drawing.lines else np.zeros((1, 2))
    middle = np.median(xy, axis=0)
    gaps = np.abs(xy - middle).max(axis=1)
    if (np.abs(middle) <= (180, 90)).all() and 0 < np.quantile(gaps, 0.6) < _WIDEST / 20:
        stray = max(drawing.lines, key=lambda one: np.abs(_corners([one]) - middle).max())
        raise found.error(
            stray.spot,
            "has a vertex far from the others, which look like longitude and latitude; correct "
            "it, or set map.crs to metres",
        )
