"""Boards away from their nominal values, and centring a design against that."""
