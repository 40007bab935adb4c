"""Usage figures by day. They are counted from the audit rows, name nobody, and so outlive them."""
