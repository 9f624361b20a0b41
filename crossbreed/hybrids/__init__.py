"""Ways to put methods together, their classes, their spec files, and recipes from the papers."""
