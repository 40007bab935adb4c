"""The forms that add a second factor and ask for one. The sign-in and the account pages share them."""
