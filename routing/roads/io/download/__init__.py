"""Download roads and look up places, within the rules of OpenStreetMap's public servers."""
