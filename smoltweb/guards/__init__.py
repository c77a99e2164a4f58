"""What stands between a request and the views: the lock-out, the limits, and the headers for browsers."""
