"""The ways to run a method: `solve`, ask and tell, checkpoints and workers."""
