"""Fits deterioration curves to an agency's own surveys."""
