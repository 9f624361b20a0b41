"""What builds the site from the pages, the gallery and the course."""
