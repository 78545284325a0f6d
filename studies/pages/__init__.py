"""What each result says, and its rendering for the terminal and as a report."""
