"""The building-block model of allowed revenue."""
