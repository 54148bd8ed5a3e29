"""What /metrics reports. With several workers, each counts in a file and a scrape adds them up."""

import os
from functools import cache

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    disable_created_metrics,
    generate_latest,
)
from prometheus_client.multiprocess import MultiProcessCollector

from bmmv_server.store.records import Encoded, Failure

disable_created_metrics()  # type: ignore[no-untyped-call]
_registry = CollectorRegistry()
_requests = Counter(
    "bmmv_requests", "Requests answered.", ["route", "method", "status"], registry=_registry
)
_sent = Counter("bmmv_sent_bytes", "Bytes of response bodies.", ["route"], registry=_registry)
_encodes = Counter("bmmv_encodes", "Encodes that ended.", ["status"], registry=_registry)
_encode_seconds = Histogram(
    "bmmv_encode_seconds",
    "Time to read and encode an upload.",
    buckets=(0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300),
    registry=_registry,
)
_queue_depth = Gauge(
    "bmmv_queue_depth",
    "Uploads in the store that are not encoded yet.",
    registry=_registry,
    multiprocess_mode="mostrecent",
)
received_bytes = Counter("bmmv_received_bytes", "Bytes of uploads.", registry=_registry)
cache_hits = Counter("bmmv_cache_hits", "Bodies served without new work.", registry=_registry)
cache_misses = Counter("bmmv_cache_misses", "Bodies read or computed.", registry=_registry)

_METHODS = frozenset(("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"))


@cache
def _counters(route: str, method: str, status: int) -> tuple[Counter, Counter]:
    label = method if method in _METHODS else "other"
    return _requests.labels(route, label, status), _sent.labels(route)


def count_request(route: str, method: str, status: int, sent: int) -> None:
    requests, sent_bytes = _counters(route, method, status)
    requests.inc()
    sent_bytes.inc(sent)


def count_encode(result: Encoded | Failure) -> None:
    _encodes.labels(result.status).inc()
    if isinstance(result, Encoded):
        _encode_seconds.observe(result.seconds)


def report(queue_depth: int | None) -> bytes:
    """`queue_depth` is None while the store is down."""
    _queue_depth.set(float("nan") if queue_depth is None else queue_depth)
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return generate_latest(_registry)
    return generate_latest(MultiProcessCollector(None))  # type: ignore[no-untyped-call]
