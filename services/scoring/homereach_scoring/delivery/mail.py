"""Mail, to the server that an Apprise URL names.

Apprise reads the URL and knows the providers, but smtplib sends: Apprise would give each try a new
Message-ID, and does not tell a passing refusal from a final one.
"""

import smtplib
import ssl
from contextlib import closing, suppress
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime, formataddr
from functools import cached_property

from apprise import Apprise
from apprise.plugins.email import NotifyEmail
from pydantic import SecretStr

from homereach.channels import MAIL
from homereach.errors import HomereachError
from homereach.settings import PREFIX
from homereach.store.database import Database
from homereach.store.tables.outbox import Outcome
from homereach_scoring.delivery.letters import Letter, Recipient, Reply

_FIRST_FINAL_CODE = 500


class Mail:
    def __init__(self, url: SecretStr, timeout_s: float) -> None:
        account = Apprise.instantiate(url.get_secret_value())
        if not isinstance(account, NotifyEmail):
            raise HomereachError(
                f"{PREFIX}MAIL_URL must be like mailtos://user:password@host?from=care@example.org"
            )
        if account.cc or account.bcc or account.pgp_mode != "no":
            raise HomereachError(f"{PREFIX}MAIL_URL takes no cc, bcc or pgp")
        self._account, self._timeout_s = account, timeout_s
        self._name, self._sender = (str(part or "") for part in account.from_addr)

    def server(self, contact: Recipient) -> str:
        return MAIL

    def send(self, letter: Letter, contact: Recipient, database: Database) -> Reply:
        try:
            self._submit(self._compose(letter, contact), contact.address)
        except smtplib.SMTPRecipientsRefused as error:
            ((code, _),) = error.recipients.values()
            return _judge(code)
        except smtplib.SMTPDataError as error:
            return _judge(error.smtp_code)
        except smtplib.SMTPResponseException as error:
            # About our account, not this mail, so the operator may yet mend it.
            return Reply(Outcome.FAILED, f"the mail server turned us away with {error.smtp_code}")
        except (ssl.SSLError, smtplib.SMTPNotSupportedError):
            return Reply(Outcome.FAILED, "the mail server offers no trusted TLS, or no sign-in")
        except OSError:
            return Reply(Outcome.FAILED, "the mail server cannot be reached or did not answer")
        return Reply(Outcome.ACCEPTED)

    def _compose(self, letter: Letter, contact: Recipient) -> EmailMessage:
        mail = EmailMessage(SMTP.clone(cte_type="7bit"))
        mail["From"] = formataddr((self._name, self._sender))
        mail["To"] = contact.address
        if self._account.reply_to:
            mail["Reply-To"] = ", ".join(sorted(self._account.reply_to))
        mail["Subject"] = letter.title
        mail["Date"] = format_datetime(letter.written_at)
        mail["Message-ID"] = f"<{letter.id}.{contact.id}@{self._sender.rpartition('@')[2]}>"
        mail["Auto-Submitted"] = "auto-generated"
        for header, value in self._account.headers.items():
            if header not in mail:
                mail[header] = value
        mail.set_content(letter.text)
        return mail

    def _submit(self, mail: EmailMessage, address: str) -> None:
        account = self._account
        host, port, timeout_s = account.smtp_host, account.port or 0, self._timeout_s
        with closing(
            smtplib.SMTP_SSL(host, port, timeout=timeout_s, context=self._tls)
            if account.secure_mode == "ssl"
            else smtplib.SMTP(host, port, timeout=timeout_s)
        ) as smtp:
            if account.secure_mode == "starttls":
                smtp.starttls(context=self._tls)
            if account.user and account.password:
                smtp.login(account.user, account.password)
            smtp.send_message(mail, self._sender, [address])
            with suppress(OSError):  # the mail is accepted, however the goodbye goes
                smtp.quit()

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        tls = ssl.create_default_context()
        if not self._account.verify_certificate:
            tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
        return tls


def _judge(code: int) -> Reply:
    outcome = Outcome.REFUSED if code >= _FIRST_FINAL_CODE else Outcome.FAILED
    return Reply(outcome, f"the mail server answered {code}")
