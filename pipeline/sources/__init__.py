"""The user's files, and the columns, ids and types of the edge tables in them."""
