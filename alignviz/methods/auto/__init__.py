"""The method that chooses a plan: inside the candidates, or by topology alone."""
