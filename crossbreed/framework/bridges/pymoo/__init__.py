"""pymoo's problems, algorithms and operators."""
