"""Layers as a GeoPackage holds them, each with the style that QGIS opens it in."""

from collections.abc import Collection, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from georisk.language.words import Words
from georisk.output import qml
from georisk.output.file_names import file_names
from georisk.output.layers import GEOMETRY, themes
from georisk.writers.geopackage import PlainLayer

_UTC = 100  # GDAL's code for that time zone


def with_styles(layers: Mapping[str, gpd.GeoDataFrame], words: Words) -> list[PlainLayer]:
    return [*(_plain(name, layer, words) for name, layer in layers.items()), _styles(layers, words)]


def _plain(name: str, layer: gpd.GeoDataFrame, words: Words) -> PlainLayer:
    # A column may be named after a period, and SQLite takes Day and day for the same.
    names = file_names(layer.columns.drop("geometry"), reserved=("fid", "geom"))
    columns = {distinct: _values(layer[column]) for column, distinct in names.items()}
    epsg = layer.crs.to_epsg()
    options = {
        "crs": f"EPSG:{epsg}" if epsg else layer.crs.to_wkt("WKT1_GDAL"),
        "geometry_type": GEOMETRY[name],
        "promote_to_multi": GEOMETRY[name].startswith("Multi"),
        "field_mask": [layer[column].isna().to_numpy() for column in names],
        "layer_options": {"DESCRIPTION": words[name]},
    }
    return PlainLayer(name, len(layer), shapely.to_wkb(layer.geometry.to_numpy()), columns, options)


def _values(column: pd.Series) -> np.ndarray:
    """Whole numbers and yes or no keep their type where some are missing."""
    if own_type := getattr(column.dtype, "numpy_dtype", None):
        return column.to_numpy(own_type, na_value=0)
    return np.asarray(column)


def _styles(layers: Collection[str], words: Words) -> PlainLayer:
    table = pd.DataFrame([_style(name, words) for name in layers])
    options = {"layer_options": {"FID": "id"}, "gdal_tz_offsets": {"update_time": np.full(len(table), _UTC)}}
    return PlainLayer(
        "layer_styles", len(table), None, {name: _values(table[name]) for name in table}, options
    )


def _style(layer: str, words: Words) -> dict[str, object]:
    return {
        "f_table_catalog": "",
        "f_table_schema": "",  # QGIS passes over a style with NULL here
        "f_table_name": layer,
        "f_geometry_column": "geom",
        "styleName": layer,
        "styleQML": qml.document(qml.vector(next(iter(themes([layer]))), words)),
        "styleSLD": "",
        "useAsDefault": True,
        "description": words[layer],
        "owner": "",
        "ui": "",
        "update_time": np.datetime64("now"),
    }
