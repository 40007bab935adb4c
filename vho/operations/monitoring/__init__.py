"""What a monitoring system asks: whether this node can serve, and the figures behind the alerts."""
