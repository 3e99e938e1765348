"""Handing one letter to the mail server."""

from contextlib import suppress
from smtplib import SMTPConnectError, SMTPRecipientsRefused, SMTPResponseException, SMTPSenderRefused

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends import smtp

from infrastructure import outbox
from infrastructure.messages import Message
from infrastructure.models.jobs import Postponed

TOO_MANY = (421, 432)
"""What Exchange answers to too many letters a minute, and to too many connections."""


def send_letter(letter: EmailMessage) -> None:
    """For a job. Raises Postponed if the server asks us to slow down, and OSError if it fails in another way."""
    try:
        hand_over(letter)
    except OSError as error:
        if not _asks_to_slow_down(error):
            raise
        outbox.slow_down()
        message = Message("The mail server asked to slow down: %(cause)s", cause=reply(error))
        raise Postponed(message, seconds=0) from None


def hand_over(letter: EmailMessage) -> None:
    """Raises OSError if the server did not take the letter."""
    letter.reply_to = letter.reply_to or list(filter(None, [settings.EMAIL_REPLY_TO]))
    connection = get_connection()
    if settings.CA_FILE and isinstance(connection, smtp.EmailBackend):
        connection.ssl_context.load_verify_locations(settings.CA_FILE)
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


def reply(error: Exception) -> str:
    """The server's words, or else what went wrong on the way to it."""
    code, text = _answer(error)
    return f"{code} {text}" if code else str(error) or type(error).__name__


def _asks_to_slow_down(error: OSError) -> bool:
    """A passing refusal that comes before the recipient is named would meet any letter."""
    code = _answer(error)[0]
    return code in TOO_MANY or (400 <= code < 500 and isinstance(error, SMTPConnectError | SMTPSenderRefused))


def _answer(error: Exception) -> tuple[int, str]:
    text: bytes | str
    if isinstance(error, SMTPRecipientsRefused):
        code, text = next(iter(error.recipients.values()))
    elif isinstance(error, SMTPResponseException):
        code, text = error.smtp_code, error.smtp_error
    else:
        return 0, ""
    return code, text.decode(errors="replace") if isinstance(text, bytes) else text
