"""The grid abaque: families of lines on graduated axes."""
