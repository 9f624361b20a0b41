"""Other libraries' algorithms, operators and problems as ours, and ours as theirs."""
