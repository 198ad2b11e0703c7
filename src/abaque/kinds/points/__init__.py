"""The points chart: a row for each input, whose points are added up."""
