"""The alignment methods. Each is `solve(problem, settings, control) -> Solution`."""
