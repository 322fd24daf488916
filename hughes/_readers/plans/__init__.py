"""Floor plans from DXF, WKT and GeoJSON files."""
