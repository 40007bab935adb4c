"""The person's own pages. Each topic is a blueprint within `account`; one with a page of its own is in `navigation`."""

from idp.account import (
    account_requests,
    address,
    factors,
    gate,
    language,
    navigation,
    overview,
    password,
    services,
    sessions,
)

pages = overview.pages
for topic in (address, factors, language, password, services, sessions, account_requests):
    pages.register_blueprint(topic.pages)
pages.register_error_handler(gate.NotSignedIn, gate.ask_to_sign_in)
pages.context_processor(lambda: {"sections": navigation.sections})
