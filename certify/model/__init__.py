"""The problem as exact data: numbers, boxes, expressions, vector fields."""
