"""Problems, parts and the run. Nothing here knows a concrete problem."""
