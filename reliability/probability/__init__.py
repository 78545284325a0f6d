"""Random variables, normal space and systems of linear margins. Knows no structures."""
