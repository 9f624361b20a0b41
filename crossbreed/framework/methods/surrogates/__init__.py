"""Models of the objective, fitted to all that was evaluated, and the methods that use them."""
