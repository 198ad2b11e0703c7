"""The geometry that all kinds of chart share: scales and families as functions of their values, without paper."""
