"""Layers whose meaning several analyses share: places, people, protected land and terrain."""
