"""What a certificate proves, in arithmetic that accounts for every rounding error."""
