"""Each landmark hybrid beside its main ingredient. A module here has the function ``study``."""
