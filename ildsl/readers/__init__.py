"""Readers of files that other programs write: drawings and instrument indexes."""
