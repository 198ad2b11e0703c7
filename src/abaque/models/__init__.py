"""From a fitted model to a points chart. A model is only ever asked to predict, so no library is imported."""
