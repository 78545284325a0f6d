"""How safe is this design?"""
