"""What the firmware's `homereach.json` holds. It is checked here, since a board has no screen."""

import base64
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from homereach.errors import HomereachError
from homereach.protocol.packet import EVERYDAY_SENSORS, SENSORS
from homereach.times import utc_now

VERSION = 1
_RATES_HZ = {"arm": 50, "glove": 21, "rings": 25, "wrists": 25}
_FASTEST_GLOVE_HZ = 50  # above it the server filters before it scores, and the glove does not
_ARM_PLACES = [each for each in SENSORS if each not in {"glove", *EVERYDAY_SENSORS}]
_BUSES = [{"sda": 21, "scl": 22}, {"sda": 18, "scl": 19}]
_ADDRESSES = (0x68, 0x69)
_FLEX_PINS = [32, 33]  # as the battery's, on the one converter that works beside Wi-Fi
_LARGEST_CERTIFICATES_BYTES = 1 << 20
_PEM = re.compile(rb"-----BEGIN CERTIFICATE-----(.*?)-----END CERTIFICATE-----", re.DOTALL)


def build(
    kind: str,
    sensors: Sequence[str],
    side: str | None,
    rate_hz: int | None,
    acc_range_g: int,
    gyr_range_dps: int,
) -> dict[str, Any]:
    places, rate_hz = _places(kind, sensors, side), rate_hz or _RATES_HZ[kind]
    if kind == "glove" and rate_hz > _FASTEST_GLOVE_HZ:
        raise HomereachError(f"A glove samples at {_FASTEST_GLOVE_HZ} Hz at most.")
    if acc_range_g not in (2, 4, 8, 16):
        raise HomereachError("--acc-range must be 2, 4, 8 or 16.")
    if gyr_range_dps not in (250, 500, 1000, 2000):
        raise HomereachError("--gyr-range must be 250, 500, 1000 or 2000.")
    return {
        "version": VERSION,
        "kind": kind,
        "rate_hz": rate_hz,
        "acc_range_g": acc_range_g,
        "gyr_range_dps": gyr_range_dps,
        "sensors": [
            {"place": place, "bus": at // 2, "address": _ADDRESSES[at % 2]}
            for at, place in enumerate(places)
        ],
        "pins": {
            "i2c": _BUSES[: (len(places) + 1) // 2],
            "flex": _FLEX_PINS if kind == "glove" else [],
            "battery": 35,
            "button": 27,
            "motor": 26,
        },
    }


def broker(host: str, port: int | None, authority: Path | None) -> dict[str, Any]:
    ca = authority and base64.b64encode(_authority(authority).public_bytes(Encoding.DER)).decode()
    return {"host": host_name(host), "port": port or (8883 if authority else 1883), "ca": ca}


def host_name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,253}", text.strip()):
        raise HomereachError(f"{text!r} is not a host's name. Give it without scheme or port.")
    return text.strip()


def account(user: str, password: str) -> dict[str, str]:
    """Both are pasted from a screen, often with a space."""
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,60}", user.strip()):
        raise HomereachError(f"{user!r} is not a user name that registering a device gives.")
    if not re.fullmatch(r"[!-~]{1,200}", password.strip()):
        raise HomereachError("That is not a password that registering a device gives.")
    return {"device_id": user.strip(), "password": password.strip()}


def network(name: str, password: str) -> dict[str, str]:
    if not (name.isprintable() and 1 <= len(name.encode()) <= 32):
        raise HomereachError(f"{name!r} is not a Wi-Fi network's name, which has 1 to 32 bytes.")
    if password and not (password.isprintable() and 8 <= len(password.encode()) <= 64):
        raise HomereachError(f"The password of {name} must have 8 to 64 characters, or none.")
    return {"name": name, "password": password}


def content(settings: dict[str, Any]) -> bytes:
    # MicroPython misreads an escaped surrogate pair, as of an emoji in a network's name.
    return json.dumps(settings, indent=1, ensure_ascii=False).encode() + b"\n"


def _places(kind: str, sensors: Sequence[str], side: str | None) -> list[str]:
    is_pair = kind in ("rings", "wrists")
    if is_pair != (side is not None):
        raise HomereachError("Rings and wrists need --side, and the other kinds take none.")
    if kind != "arm":
        if sensors:
            raise HomereachError("Only an arm takes --sensor.")
        return [f"{side}_{'finger' if kind == 'rings' else 'wrist'}" if is_pair else "glove"]
    places = list(sensors) or ["upper_arm", "forearm"]
    if unknown := [each for each in places if each not in _ARM_PLACES]:
        raise HomereachError(f"--sensor {unknown[0]!r} is none of {', '.join(_ARM_PLACES)}.")
    if len(set(places)) < len(places) or len(places) > len(_BUSES) * len(_ADDRESSES):
        raise HomereachError("A board takes up to four sensors, each in a place of its own.")
    return places


def _authority(path: Path) -> x509.Certificate:
    """Of a chain, its top."""
    certificates = _certificates(path)
    subjects = {each.subject for each in certificates}
    tops = {each for each in certificates if each.issuer not in subjects - {each.subject}}
    if len(tops) != 1:
        raise HomereachError(
            f"{path} holds {len(tops)} authorities. A board has room for one: the broker's."
        )
    (top,) = tops
    if top.issuer != top.subject and not _may_sign(top):
        raise HomereachError(f"{path} is a server's certificate. Give that of its authority.")
    if top.not_valid_after_utc < utc_now():
        raise HomereachError(f"{path} expired on {top.not_valid_after_utc:%Y-%m-%d}.")
    return top


def _may_sign(certificate: x509.Certificate) -> bool:
    values = (each.value for each in certificate.extensions)
    return any(isinstance(each, x509.BasicConstraints) and each.ca for each in values)


def _certificates(path: Path) -> list[x509.Certificate]:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_CERTIFICATES_BYTES)
        # Without its zero bytes, PEM that Windows saved as UTF-16 is plain PEM.
        blocks = [base64.b64decode(each) for each in _PEM.findall(data.replace(b"\0", b""))]
        return [x509.load_der_x509_certificate(each) for each in blocks or [data]]
    except OSError as error:
        raise HomereachError(f"{path} cannot be read: {error.strerror}.") from None
    except ValueError:
        raise HomereachError(f"{path} is not a certificate in PEM or DER form.") from None
