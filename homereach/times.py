"""The present moment, and exact conversions between datetimes and counts since 1970."""

from datetime import UTC, datetime, timedelta

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def utc_now() -> datetime:
    return datetime.now(UTC)


def to_epoch_us(moment: datetime) -> int:
    return (moment - EPOCH) // _MICROSECOND


def to_epoch_ms(moment: datetime) -> int:
    return to_epoch_us(moment) // 1000


def from_epoch_us(epoch_us: int) -> datetime:
    return EPOCH + timedelta(microseconds=epoch_us)
