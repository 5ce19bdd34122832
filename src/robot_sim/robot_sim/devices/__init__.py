"""Simulated devices, each behind the real one's topic or wire protocol."""
