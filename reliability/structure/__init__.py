"""Mechanics: the model, equilibrium, stiffness and limit analysis. Knows no probability."""
