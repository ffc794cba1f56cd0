"""What OpenStreetMap's tags mean to a taxi."""
