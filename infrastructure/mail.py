"""Handing one letter to the mail server."""

from contextlib import suppress
from smtplib import SMTPRecipientsRefused

from django.core.mail import EmailMessage, get_connection


def send_letter(letter: EmailMessage) -> None:
    """Raises OSError if the server did not take the letter."""
    connection = get_connection()
    try:
        connection.open()
        connection.send_messages([letter])
    finally:
        # A server that took the letter and then says goodbye badly must not get it again.
        with suppress(OSError):
            connection.close()


def refused_for_good(error: Exception) -> bool:
    """Whether the server rejects the address itself, so that trying again is pointless."""
    return isinstance(error, SMTPRecipientsRefused) and all(code >= 500 for code, _ in error.recipients.values())
