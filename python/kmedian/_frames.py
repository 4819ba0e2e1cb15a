"""A pandas table, a GeoDataFrame or an array as a typed table."""

import numbers
from collections.abc import Mapping, Sequence, Set, Sized
from dataclasses import dataclass
from typing import Any

from ._host import InputError
from ._typed import Column, Table, pack
from ._values import counts_rows, is_a, is_frame, is_sparse

DEGREES = "EPSG:4326"
ORDINALS = ("first", "second", "third")


@dataclass
class Frame:
    #: The caller's own object.
    source: Any
    table: Table

    @classmethod
    def of(cls, given: Any, *, are_points: bool = False) -> "Frame":
        """Points need a name for each row, whatever levels the index has."""
        if is_sparse(given):
            raise InputError("a sparse matrix cannot tell a cost of 0 from no route; make it dense")
        return cls(given, _of_pandas(given, are_points) if is_frame(given) else _of_array(given))

    def pack(self) -> bytes:
        return pack("table" if is_frame(self.source) else "array", [self.table])

    def find(self, name: Any) -> Column | None:
        """The column or the level of the index called `name`. As in a file, case may differ."""
        named = [column for column in self.table.columns if column.name is not None]
        exact = (column for column in named if column.name == name)
        folded = (column for column in named if column.title.casefold() == str(name).casefold())
        return next(exact, None) or next(folded, None)

    def mark(self, name: Any, role: str) -> None:
        """Tells kmhost that the caller wants the column `name` for `role`."""
        column = self.find(name)
        if column is None:
            known = [own.name for own in self.table.columns if own.name is not None]
            raise InputError(f"the table needs the column {name!r}, and has {known}")
        column.roles.append(role)

    def mark_columns(self, names: Sequence[Any], kind: str | None) -> None:
        """The same for the keyword `columns`. For an array of points, it names the two."""
        own = [column for column in self.table.columns if column.part == "column"]
        if not is_frame(self.source):
            if kind == "costs":
                raise InputError("a matrix of costs has a column for each site, and no columns=")
            if kind == "points":
                if len(names) != 2 or not all(isinstance(name, str) for name in names):
                    raise InputError('for an array, columns= names its two, as in ("lon", "lat")')
                for column, name in zip(own, names, strict=False):
                    column.title = column.name = name
            else:
                names = [name + len(own) if name in range(-len(own), 0) else name for name in names]
        if len(names) not in (2, 3):
            raise InputError(f"the table needs two or three columns, not {list(names)}")
        for name, role in zip(names, ORDINALS, strict=False):
            self.mark(name, role)

    def lines_up(self, values: Any) -> bool:
        """Whether `values` have one entry for each row, in the rows' order."""
        if is_a(values, "pandas", "Series") and is_frame(self.source):
            own = self.find(values.name)
            is_own = own is not None and own.part == "column" and values.equals(own.values)
            return is_own or bool(values.index.is_(self.source.index))
        is_list = isinstance(values, Sized) and not isinstance(values, str | Mapping | Set)
        return is_list and not hasattr(values, "items") and len(values) == self.table.rows

    def attach(self, values: Any, role: str) -> None:
        """Adds `values` as a further column, for `role`."""
        if is_a(values, "pandas", "Series") and is_frame(self.source):
            own = self.find(values.name)
            if own is not None and values.equals(own.values):
                return own.roles.append(role)
            index = self.source.index
            values = values if values.index.equals(index) else values.reindex(index)
        self.table.add(Column(role, listed(values, self.table.rows, role), None, "beside", [role]))

    def keep_projection(self) -> None:
        """Adds the shapes in their own plane, for a network that may lie in the same one."""
        crs = getattr(self.source, "crs", None) if has_shapes(self.source) else None
        if crs is not None and not crs.is_geographic:
            self.table.add(_shapes(self.source.geometry, "projected"))


def listed(values: Any, count: int, noun: str) -> Any:
    """`values`, which must be `count` in a row or in a column."""
    if isinstance(values, Mapping | Set):
        raise InputError(f"the {noun}s must be listed in order, not be a {type(values).__name__}")
    if is_a(values, "numpy", "ndarray"):
        import numpy

        is_flat = values.size == count and count in values.shape
        values = (values if numpy.ma.is_masked(values) else numpy.asarray(values)).ravel()
        if not is_flat:
            raise InputError(f"there are {count} rows and {values.size} {noun}s")
    values = values if hasattr(values, "dtype") else list(values)
    if len(values) != count:
        raise InputError(f"there are {count} rows and {len(values)} {noun}s")
    return values


def has_shapes(table: Any) -> bool:
    return is_a(table, "geopandas", "GeoDataFrame") and table.active_geometry_name in table


def system_text(crs: Any) -> str | None:
    """What kmhost can make the system `crs` from."""
    if not hasattr(crs, "to_wkt"):
        return None if crs is None else str(crs)
    return str(crs.srs if crs.srs.upper().startswith("EPSG:") else crs.to_wkt())


def _shapes(shapes: Any, role: str) -> Column:
    crs = system_text(shapes.crs)
    return Column(role, shapes.to_wkb().tolist(), roles=[role], has_shapes=True, crs=crs)


def _title(name: Any) -> str:
    """A bare number in a header would be read as data."""
    return f"column {name}" if isinstance(name, numbers.Number) else " ".join(str(name).split())


def _of_pandas(frame: Any, are_points: bool) -> Table:
    index, shapes = frame.index, frame.geometry if has_shapes(frame) else None
    table, taken = Table(len(frame), []), set()
    for name, values in frame.items():
        column = Column(_title(name), values, name)
        if str(values.dtype) == "geometry" and (shapes is None or name != shapes.name):
            table.add(Column(column.title, values.to_wkt(), name))
        elif str(values.dtype) != "geometry":
            # Only a repeated title needs a search through all the others.
            table.add(column) if column.title in taken else table.columns.append(column)
            taken.add(column.title)
    for at, name in enumerate(index.names):
        spare = "index" if index.nlevels == 1 else f"level_{at}"
        part = "count" if counts_rows(index) else "level" if name is None else "named"
        title = spare if name is None else _title(name)
        table.add(Column(title, index.get_level_values(at), name, part))
    if are_points and index.nlevels > 1:
        table.add(Column("index", index.tolist(), part="names"))
    if shapes is not None:
        # A frame with a system is measured in metres.
        table.add(_shapes(shapes if shapes.crs is None else shapes.to_crs(DEGREES), "geometry"))
    return table


def _of_array(given: Any) -> Table:
    import numpy

    try:
        values = given if numpy.ma.isMaskedArray(given) else numpy.asarray(given)
    except ValueError as error:
        raise InputError(f"the rows are not all as long: {error}") from None
    if values.ndim != 2:
        raise InputError(f"an array needs rows and columns, not the shape {values.shape}")
    columns = [Column(f"column {at}", values[:, at], at) for at in range(values.shape[1])]
    return Table(len(values), [*columns, Column("index", numpy.arange(len(values)), part="count")])
