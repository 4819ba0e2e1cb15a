"""GeoDataFrames, through their own methods, so that nothing of GeoPandas is imported."""

import json
import warnings
from typing import Any

from ._host import InputError, Note
from ._values import is_frame, is_missing

DEGREES = "EPSG:4326"
#: The columns that say how a line can be passed begin with one of OpenStreetMap's keys.
TAGS = (
    *("highway", "oneway", "maxspeed", "junction", "access", "vehicle", "motor", "foot"),
    *("bicycle", "cycleway", "service", "area", "osm"),
)


def has_shapes(table: Any) -> bool:
    return is_frame(table) and hasattr(type(table), "to_crs")


def has_lines(table: Any) -> bool:
    return has_shapes(table) and any("Line" in str(kind) for kind in table.geometry.geom_type)


def is_projected(table: Any) -> bool:
    return has_shapes(table) and table.crs is not None and not table.crs.is_geographic


def flattened(table: Any, crs: Any, notes: list[Note]) -> tuple[Any, list[str]]:
    """A plain table with each shape's place in `crs`, and the names of those two columns."""
    import pandas

    shapes, areas = table.geometry, 0
    for row, shape in shapes.items():
        if shape is None or shape.is_empty:
            raise InputError(f"row {row!r}: it has no geometry")
        if shape.geom_type == "MultiPoint" and len(shape.geoms) > 1:
            raise InputError(f"row {row!r}: it has several points; give each a row of its own")
        if "Point" not in shape.geom_type and "Polygon" not in shape.geom_type:
            raise InputError(f"row {row!r}: it is a {shape.geom_type}, not a point or a polygon")
        areas += "Polygon" in shape.geom_type
    if areas:
        message = f"took the centroid of {areas:,} polygon{'s' * (areas > 1)}"
        notes.append(Note(code="centroids", message=message))
    with warnings.catch_warnings():
        # Over a building or a district, degrees are as good as a plane.
        warnings.filterwarnings("ignore", "Geometry is in a geographic CRS")
        places = shapes.centroid
    places = places if table.crs is None else places.to_crs(crs)
    axes = ["lon", "lat"] if table.crs is not None and places.crs.is_geographic else ["x", "y"]
    plain = pandas.DataFrame(table).drop(columns=[shapes.name, *axes], errors="ignore")
    return plain.assign(**{axes[0]: places.x.to_numpy(), axes[1]: places.y.to_numpy()}), axes


def in_degrees(table: Any) -> Any:
    return table if table.crs is None else table.to_crs(DEGREES)


def geojson(table: Any) -> bytes:
    """The lines of `table`, with their tags."""
    table = in_degrees(table)
    names = [name for name in table.columns if str(name).lower().startswith(TAGS)]
    rows = zip(table.geometry, *(table[name].tolist() for name in names), strict=True)
    features = [
        {
            "type": "Feature",
            "geometry": None if shape is None else shape.__geo_interface__,
            "properties": {name: _tag(value) for name, value in zip(names, values, strict=True)},
        }
        for shape, *values in rows
    ]
    collection: dict[str, Any] = {"type": "FeatureCollection", "features": features}
    if table.crs is None:
        # Without a system, GeoJSON would be in degrees.
        collection["crs"] = {"type": "name", "properties": {"name": "LOCAL:0"}}
    return json.dumps(collection).encode()


def _tag(value: Any) -> str | None:
    if isinstance(value, list | tuple):
        return ";".join(map(str, value))
    # A column of whole numbers with gaps holds floats.
    return None if is_missing(value) else str(value).removesuffix(".0")
