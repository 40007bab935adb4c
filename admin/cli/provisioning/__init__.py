"""Commands that bring people in and take them out."""
