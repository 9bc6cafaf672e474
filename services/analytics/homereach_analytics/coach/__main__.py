"""A process of its own, so that feedback never waits for a worker."""

import gc
import threading

from homereach import service
from homereach.broker.client import Connection, Login
from homereach.live import feedback, packets, streams
from homereach.settings import Settings
from homereach.store.database import Database
from homereach.times import utc_now
from homereach_analytics.coach.coaching import Coach


def serve(settings: Settings, stop: threading.Event) -> None:
    url = settings.redis_url.get_secret_value()
    writer = streams.Writer(url, streams.FEEDBACK)
    with Connection(Login.of_service(settings)) as connection:
        coach = Coach(
            Database(settings.database_url.get_secret_value()),
            lambda patient_id, said: writer.add(feedback.entry_of(patient_id, said)),
            connection.publish,
        )
        gc.freeze()  # or each full collection would stall everyone's feedback
        service.announce_ready(settings)
        for entries in streams.read(url, streams.PACKETS, stop):
            if entries is None:
                coach.forget()
            else:
                coach.take(packets.arrivals_of(entries), utc_now())


if __name__ == "__main__":
    service.run(serve)
