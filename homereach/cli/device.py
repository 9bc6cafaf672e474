"""The configuration file of a wearable that runs the project's firmware."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from homereach.errors import HomereachError
from homereach.motion.body.segments import Side

app = typer.Typer()


class Kind(StrEnum):
    ARM = "arm"
    GLOVE = "glove"
    RINGS = "rings"
    WRISTS = "wrists"


@app.command()
def device_config(
    kind: Annotated[Kind, typer.Argument(help="As the device was registered.")],
    user: Annotated[str, typer.Option(help="The user name that registering it gave.")],
    host: Annotated[str, typer.Option(help="The broker, as its certificate names it.")],
    wifi: Annotated[list[str], typer.Option(help="A network's name. Repeat it for each.")],
    ca: Annotated[
        Path | None, typer.Option(help="The authority that signed the broker's certificate.")
    ] = None,
    no_tls: Annotated[
        bool, typer.Option("--no-tls", help="Send all in the clear: for a bench, not a patient.")
    ] = False,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="8883, or 1883 without TLS.")
    ] = None,
    sensor: Annotated[
        list[str] | None,
        typer.Option(help="An arm's sensors, in the order of wiring. Default: upper_arm, forearm."),
    ] = None,
    side: Annotated[Side | None, typer.Option(help="Which of a pair of rings or wrists.")] = None,
    rate: Annotated[
        int | None, typer.Option(min=21, max=100, help="In Hz. Arm: 50, glove: 21, others: 25.")
    ] = None,
    acc_range: Annotated[int, typer.Option(help="In g: 2, 4, 8 or 16.")] = 8,
    gyr_range: Annotated[int, typer.Option(help="In °/s: 250, 500, 1000 or 2000.")] = 2000,
    magnetometer: Annotated[bool, typer.Option(help="Use it, where the chip has one.")] = True,
    ntp_host: Annotated[str, typer.Option(help="Gives the date that TLS needs.")] = "pool.ntp.org",
    out: Annotated[Path, typer.Option(help="The file to write.")] = Path("homereach.json"),
) -> None:
    """Write the configuration file of an ESP32 wearable.

    It asks for the device's password and then each network's, or reads a line each from a pipe.
    """
    from homereach.private_files import write_private
    from homereach.protocol import device_file

    if (ca is None) != no_tls:
        raise HomereachError("Give either --ca, to check the broker's certificate, or --no-tls.")
    build = device_file.build(kind, sensor or [], side, rate, acc_range, gyr_range)
    broker = device_file.broker(host, port, ca)
    settings = build | {
        "magnetometer": magnetometer and kind in (Kind.ARM, Kind.GLOVE),
        "broker": broker,
        "ntp_host": device_file.host_name(ntp_host),
        **device_file.account(user, _secret("The device's password")),
        "wifi": [device_file.network(name, _secret(f"The password of {name}")) for name in wifi],
    }
    try:
        write_private(out, device_file.content(settings))
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it names no file"
        raise HomereachError(f"{out} cannot be written: {cause}.") from None
    print(f"Wrote {out}, which holds passwords. Copy it to the board as homereach.json.")
    for each in build["sensors"]:
        bus, level = build["pins"]["i2c"][each["bus"]], "3V3" if each["address"] & 1 else "GND"
        print(
            f"  {each['place']}: SDA to pin {bus['sda']}, SCL to pin {bus['scl']}, AD0 to {level}"
        )


def _secret(what: str) -> str:
    """Never from an argument, which other users of the machine can read."""
    if sys.stdin.isatty():
        return str(typer.prompt(what, hide_input=True, default="", show_default=False))
    if not (line := sys.stdin.readline()):
        raise HomereachError(f"{what} is missing: the input needs a line for it.")
    return line.removeprefix("\ufeff").rstrip("\r\n")
