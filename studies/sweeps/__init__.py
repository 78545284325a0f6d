"""Trade studies: the order of the points, where they run, and how they are kept."""
