"""The paper's bisection, and the searches for a box's pattern."""
