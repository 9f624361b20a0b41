"""Named hybrids, each a few lines over the public parts. None knows a concrete problem."""
