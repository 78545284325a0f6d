"""What did the user ask, and what do they see?"""
