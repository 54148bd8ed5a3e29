"""`bmmv worker`: one encode at a time, on every core."""

import logging
import os
import socket

from bmmv.errors import Error
from bmmv_server.jobs import tasks
from bmmv_server.jobs.broker import TASK, Broker
from bmmv_server.jobs.encode import Encoder
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.settings import Settings
from bmmv_server.store.images import Store
from bmmv_server.store.records import Encoded, Ref

logger = logging.getLogger(__name__)


def work(store: Store, settings: Settings) -> None:
    """Run until SIGTERM or SIGINT, and finish the encode in hand."""
    broker = Broker(settings)
    sandbox = Sandbox(settings.job_seconds)
    encoder = Encoder(store, sandbox, settings)

    def encode(image_id: str, stamp: str) -> None:
        ref = Ref(image_id, stamp)
        try:
            with broker.lease(ref) as held:
                if held and isinstance(result := encoder.run(ref), Encoded):
                    logger.info("encoded %s in %.2f s", image_id, result.seconds)
        except Error as error:
            logger.warning("image %s stays queued: %s", image_id, error)

    broker.celery.task(name=TASK, shared=False)(encode)
    try:
        sandbox.run(tasks.warm_up)
        logger.info("waiting for uploads to %s", settings.store)
        broker.celery.Worker(
            hostname=f"bmmv-{os.getpid()}@{socket.gethostname()}",
            pool_cls="solo",
            concurrency=1,
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        ).start()
    finally:
        sandbox.close()
