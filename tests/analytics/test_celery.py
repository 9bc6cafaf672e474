from homereach_analytics.__main__ import _celery
from tests.support.everyday import on_sqlite
from tests.support.processes import kill_family
from tests.support.servers import Redis


@on_sqlite
def test_a_task_taken_just_before_redis_dies_gives_up_its_place(clinic):
    """A worker has as many places as processes, and takes no more work once they are gone."""
    with Redis() as redis:
        settings = clinic.app.extensions["settings"]
        url = type(settings.redis_url)(redis.url)
        with _celery(settings.model_copy(update={"redis_url": url})).connection_for_read() as link:
            queue = link.SimpleQueue("test")
            queue.consumer.qos(prefetch_count=1)
            queue.put("a task")
            message = queue.get(timeout=30)
            assert not queue.channel.qos.can_consume()
            kill_family(redis.process)
            message.ack()
            assert queue.channel.qos.can_consume()
            redis.start()
