"""The sign-on core, shared by every protocol: the flow, sessions, services, consent and the release."""
