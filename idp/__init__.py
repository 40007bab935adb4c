"""The web application that guests and services meet."""
