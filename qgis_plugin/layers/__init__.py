"""Layers to files for the engine, and the engine's files back to layers."""
