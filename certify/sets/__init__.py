"""Exact numbers, boxes and unions of boxes."""
