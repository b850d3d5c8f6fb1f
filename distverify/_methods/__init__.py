"""The techniques: each estimates its cost, splits its work into units and runs a unit."""
