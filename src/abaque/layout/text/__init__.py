"""Type: fonts, phrases, formulas, and the words of each language."""
