"""What serves more than one encoding."""
