"""QR codes as SVG data URIs."""


def data_uri(text: str) -> str:
    import segno

    # Trying every mask would take most of the time that a cohort's letters need.
    return segno.make_qr(text, error="m", mask=2).svg_data_uri(omitsize=True, light="#fff")
