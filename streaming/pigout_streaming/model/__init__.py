"""Types, expressions and operators: the plain data that the planner writes and a task reads."""
