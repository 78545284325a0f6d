"""Which areas are lightest?"""
