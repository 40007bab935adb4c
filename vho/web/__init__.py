"""What both web applications share: the layout, the security headers, cookies, the language and the error pages."""
