"""The schema's history. A revision is the four digits that its file's name starts with."""
