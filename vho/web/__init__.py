"""What both web applications share: layout, forms, security headers, cookies, language choice and error pages."""
