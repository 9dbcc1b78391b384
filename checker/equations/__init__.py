"""From the text of expressions to graphs of operations, their derivatives and their ranges."""
