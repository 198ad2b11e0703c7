"""A chart in numbered boxes, for a formula that no single one can hold. Each box is a small chart of some kind."""
