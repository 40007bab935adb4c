"""The pages of a sign-in: password, second factor, terms and consent."""
