from playwright.sync_api import expect


def test_a_stranger_sent_by_a_service_finds_their_help_desk(reader, site, wiki):
    site.organisation("gallery", help_mail="help@gallery.example.org")
    reported = f"time=1800000000&service={wiki.entity_id}&transaction={'f3' * 40}&context=mail+is+missing"
    reader.open(f"{site.url}/help/error?code=IDENTIFICATION_FAILURE&{reported}")
    reader.field("Which organisation gave you your account?").select_option(label="Example gallery")
    reader.press("Show its help desk")
    expect(reader.page.get_by_role("link", name="help@gallery.example.org")).to_be_visible()
    reader.sees("The service did not get the details that it needs", checked_as="service-error")
