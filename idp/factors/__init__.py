"""Forms for enrolling and verifying second factors, shared by the sign-in and the account pages."""
