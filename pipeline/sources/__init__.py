"""The user's files: which they are, how to read them, and Parquet's rows."""
