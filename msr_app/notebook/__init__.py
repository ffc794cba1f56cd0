"""Results as pandas and GeoPandas hold them, and as Jupyter shows them."""
