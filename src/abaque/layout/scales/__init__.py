"""Graduated scales, and the room that their labels take."""
