"""What the user asks for, and the study file that stores it."""
