import logging
import re

# What follows "/s/" in a survey link, "Token " in a header, or "token=" in a query
SECRETS = re.compile(r"""((?:/|%2F)s(?:/|%2F)+|\b(?:Token|Bearer) +(?=[\w.-]{16})|\b(?:token|key)=)[^\s"']+""", re.I)
PASSWORD_IN_URL = re.compile(r"(://[^\s:/@]*:)[^\s/]+@")  # "redis://user:password@host"


class MaskingFormatter(logging.Formatter):
    """Masks respondents' links, API tokens and the passwords in URLs, in tracebacks too."""

    def format(self, record: logging.LogRecord) -> str:
        return PASSWORD_IN_URL.sub(r"\1***@", SECRETS.sub(r"\1***", super().format(record)))
