"""For the API reference: the answers that FastAPI cannot see in a route's signature."""

from typing import Any

from bmmv_server.drawing.encoders import FORMATS

Json = dict[str, Any]

BINARY = {"schema": {"type": "string", "format": "binary"}}
NEEDS_KEY: Json = {"security": [{"key": []}, {}]}


def header(name: str, description: str) -> Json:
    return {"name": name, "in": "header", "description": description, "schema": {"type": "string"}}


def bytes_of(*kinds: str) -> Json:
    """A body with ranges and validators, in any of these formats or media types."""
    content = {FORMATS[kind].media_type if kind in FORMATS else kind: BINARY for kind in kinds}
    return {
        "parameters": [header("Range", "One range, such as `bytes=0-2999`.")],
        "responses": {
            "200": {"description": "The whole body.", "content": content},
            "206": {"description": "The range that was asked for.", "content": content},
            "304": {"description": "`If-None-Match` names these bytes."},
        },
    }
