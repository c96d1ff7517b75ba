"""Reading tables and documents as users save them, and writing safely."""
