"""What stands round a chart on its sheet: the heading, the footing and what they say."""
