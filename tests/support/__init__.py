"""What the tests share: readers of finished files that use no code of the product, and lists of formulas."""
