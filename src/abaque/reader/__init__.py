"""A simulated reader of finished sheets. It has the ink and the printed directions, and none of the geometry.

`precision.measure_precision` works cases with a careful hand, and `proof.find_misses` with a perfect one.
"""
