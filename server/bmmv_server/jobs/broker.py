"""Celery and Redis as a way to wake workers. Nothing that they hold has to survive."""

import json
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import parse_qsl, urlencode, urlsplit, urlunsplit

from bmmv.errors import OptionError
from bmmv_server.errors import UnavailableError
from bmmv_server.settings import Settings
from bmmv_server.store.records import Ref

try:
    import redis
    from celery import Celery
    from kombu.exceptions import KombuError
except ImportError:
    raise OptionError(
        "BMMV_BROKER needs the cluster extra; install it with: pip install '.[cluster]'"
    ) from None

QUEUE = "bmmv"
TASK = "bmmv.encode"
_TIMEOUTS = {"socket_timeout": 5, "socket_connect_timeout": 2}

logger = logging.getLogger(__name__)


class Broker:
    def __init__(self, settings: Settings) -> None:
        url = settings.broker.get_secret_value() if settings.broker else ""
        if not url.startswith(("redis://", "rediss://")):
            raise OptionError("BMMV_BROKER must be a URL such as redis://localhost:6379/0")
        url = _verifying(url)
        self._lease_seconds = max(2.0, 2 * settings.sweep_seconds)
        self._redis = redis.Redis.from_url(url, **_TIMEOUTS)
        self.celery = Celery("bmmv", broker=url, set_as_current=False)
        self.celery.conf.update(
            task_default_queue=QUEUE,
            task_ignore_result=True,
            task_publish_retry=False,
            # With these two, a worker takes no job before it is free to run it.
            task_acks_late=True,
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            worker_cancel_long_running_tasks_on_connection_loss=False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_transport_options=_TIMEOUTS,
        )

    def send(self, ref: Ref) -> None:
        # A server must not wait for the broker, as a worker does: the next sweep sends again.
        options = {**_TIMEOUTS, "max_retries": 0}
        with _faults(), self.celery.connection_for_write(transport_options=options) as connection:
            self.celery.send_task(TASK, tuple(ref), task_id=str(ref), connection=connection)

    def unattended(self, refs: list[Ref]) -> list[Ref]:
        """Those that neither wait in the broker nor are held by a living worker."""
        with _faults(), self._redis.pipeline() as both:
            both.lrange(QUEUE, 0, -1)
            both.mget([_lease(ref) for ref in refs])
            messages, leases = both.execute()
        waiting = {json.loads(message)["headers"]["id"] for message in messages}
        held = zip(refs, leases, strict=True)
        return [ref for ref, lease in held if not lease and str(ref) not in waiting]

    def is_leased(self, ref: Ref) -> bool:
        with _faults():
            return bool(self._redis.exists(_lease(ref)))

    @contextmanager
    def lease(self, ref: Ref) -> Iterator[bool]:
        """Hold a job for as long as this process lives. False if another worker has it."""
        milliseconds = round(self._lease_seconds * 1000)
        with _faults():
            taken = self._redis.set(_lease(ref), 1, px=milliseconds, nx=True)
        if not taken:
            yield False
            return
        done = threading.Event()

        def renew() -> None:
            while not done.wait(self._lease_seconds / 4):
                with suppress(redis.RedisError):
                    self._redis.set(_lease(ref), 1, px=milliseconds)

        renewer = threading.Thread(target=renew, daemon=True)
        renewer.start()
        try:
            yield True
        finally:
            done.set()
            renewer.join()
            with suppress(redis.RedisError):
                self._redis.delete(_lease(ref))


def _verifying(url: str) -> str:
    """Unless the address says otherwise, Celery would send the password to any certificate."""
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url
    options = {"ssl_cert_reqs": "required", **dict(parse_qsl(parts.query))}
    return urlunsplit(parts._replace(query=urlencode(options)))


def _lease(ref: Ref) -> str:
    return f"bmmv:lease:{ref}"


@contextmanager
def _faults() -> Iterator[None]:
    try:
        yield
    except (redis.RedisError, KombuError, OSError) as error:
        raise UnavailableError(f"the broker cannot be reached: {error}") from error
