"""Spoken feedback."""
