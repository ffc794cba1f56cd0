"""Advice street by street: the cruise."""
