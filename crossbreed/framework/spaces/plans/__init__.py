"""Plans that are made again: what each encoding decides, what stays fixed, and what changed."""
