"""What drives every method: the run, its budgets and stop rules, and walks."""
