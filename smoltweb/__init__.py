"""The web application that joins the field log to the statistics.

Its commands and HTTP routes are public. Its Python names are private and may change in any release.
"""

__version__ = "0.2.0"
