"""Routes and points in the formats that other programs open."""
