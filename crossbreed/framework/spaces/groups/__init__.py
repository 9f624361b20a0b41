"""Items split into groups: routes, bins, clusters, machines."""
