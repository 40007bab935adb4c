"""Why a person cannot sign in."""
