"""What the user said: variables, expressions and constraints, judged without the engine."""
