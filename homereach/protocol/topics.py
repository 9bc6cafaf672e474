"""Topic names, and which of them a device may use."""

from typing import Literal

UP = "homereach/v1/up"
DOWN = "homereach/v1/down"

UpChannel = Literal["data", "status", "clock"]
DownChannel = Literal["receipt", "config", "clock", "cue"]


def up(device_id: str, channel: UpChannel | Literal["#"]) -> str:
    return f"{UP}/{device_id}/{channel}"


def down(device_id: str, channel: DownChannel | Literal["#"]) -> str:
    return f"{DOWN}/{device_id}/{channel}"


def model_part(device_id: str, number: int) -> str:
    return f"{down(device_id, 'config')}/model/{number}"


def device_and_channel(topic: str) -> tuple[str, str]:
    """Of a topic under `UP` or `DOWN`; the channel is empty where the topic names none."""
    device_id, _, channel = topic.split("/", 3)[3].partition("/")
    return device_id, channel


def may_publish(device_id: str, topic: str) -> bool:
    return topic.startswith(f"{UP}/{device_id}/")


def may_subscribe(device_id: str, topic_filter: str) -> bool:
    return topic_filter.startswith(f"{DOWN}/{device_id}/")
