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
from prometheus_client.registry import Collector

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
_pictures = Counter("bmmv_pictures", "Pictures sent whose original is known.", registry=_registry)
_picture_bytes = Counter("bmmv_picture_bytes", "Bytes sent of those.", registry=_registry)
_original_bytes = Counter("bmmv_original_bytes", "Bytes of their originals.", registry=_registry)
_TOTALS = {
    "bmmv_pictures": "pictures",
    "bmmv_picture_bytes": "sent_bytes",
    "bmmv_original_bytes": "original_bytes",
    "bmmv_cache_hits": "hits",
    "bmmv_cache_misses": "misses",
}

_METHODS = frozenset(("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"))


@cache
def _counters(route: str, method: str, status: int) -> tuple[Counter, Counter]:
    label = method if method in _METHODS else "other"
    return _requests.labels(route, label, status), _sent.labels(route)


def count_request(route: str, method: str, status: int, sent: int) -> None:
    requests, sent_bytes = _counters(route, method, status)
    requests.inc()
    sent_bytes.inc(sent)


def count_picture(sent: int, original: int, is_start: bool) -> None:
    """A picture that is fetched in pieces stands for one original."""
    _picture_bytes.inc(sent)
    if is_start:
        _pictures.inc()
        _original_bytes.inc(original)


def count_encode(result: Encoded | Failure) -> None:
    _encodes.labels(result.status).inc()
    if isinstance(result, Encoded):
        _encode_seconds.observe(result.seconds)


def report(queue_depth: int | None) -> bytes:
    """`queue_depth` is None while the store is down."""
    _queue_depth.set(float("nan") if queue_depth is None else queue_depth)
    return generate_latest(_of_all_workers())


def totals() -> dict[str, int]:
    families = (family for family in _of_all_workers().collect() if family.name in _TOTALS)
    counted = {_TOTALS[each.name]: int(sum(one.value for one in each.samples)) for each in families}
    return dict.fromkeys(_TOTALS.values(), 0) | counted


def _of_all_workers() -> Collector:
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return _registry
    return MultiProcessCollector(None)  # type: ignore[no-untyped-call]
