"""What each library's models are asked: their linear predictor, and their own predictions."""
