"""The parts of the OpenAPI document that FastAPI cannot see for itself."""

from typing import Any

from bmmv_server.previews.formats import FORMATS
from bmmv_server.store.records import ID_PATTERN
from bmmv_server.web import problems, query
from bmmv_server.web.bodies import BMMV_TYPE

Json = dict[str, Any]

_BINARY = {"schema": {"type": "string", "format": "binary"}}
_ID = {
    "name": "id",
    "in": "path",
    "required": True,
    "schema": {"type": "string", "pattern": f"^{ID_PATTERN}$"},
}
_PROBLEM = {
    "description": "A refusal that names its cause.",
    "content": {problems.MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}},
}


def _header(name: str, description: str) -> Json:
    return {"name": name, "in": "header", "description": description, "schema": {"type": "string"}}


def _parameters(options: query.Options) -> list[Json]:
    return [
        {"name": name, "in": "query", "description": entry.description, "schema": entry.schema}
        for name, entry in options.items()
    ]


def _bytes_of(*media_types: str) -> Json:
    content = dict.fromkeys(media_types, _BINARY)
    return {
        "200": {"description": "The whole body.", "content": content},
        "206": {"description": "The range that was asked for.", "content": content},
        "304": {"description": "`If-None-Match` names these bytes."},
    }


_RANGE = _header("Range", "One range, such as `bytes=0-2999`.")
_FORM = {"type": "object", "required": ["file"], "properties": {"file": _BINARY["schema"]}}

NEEDS_KEY: Json = {"security": [{"key": []}, {}]}
LIST: Json = {**NEEDS_KEY, "parameters": _parameters(query.LIST)}
ORIGINAL: Json = {**NEEDS_KEY, "responses": _bytes_of("application/octet-stream")}
UPLOAD: Json = {
    **NEEDS_KEY,
    "parameters": [*_parameters(query.UPLOAD), _header("Prefer", "`respond-async`: do not wait.")],
    "requestBody": {
        "required": True,
        "content": {"multipart/form-data": {"schema": _FORM}, "application/octet-stream": _BINARY},
    },
}


def complete(document: Json) -> Json:
    """Add the picture routes, and our problem document in place of FastAPI's own errors."""
    bmmv_type, types = BMMV_TYPE.decode(), {name: f.media_type for name, f in FORMATS.items()}
    pictures = [
        (".bmmv", "The stored file, or a cut of it", query.CUT, [bmmv_type]),
        ("/stream", "The same, in chunks that end with the stages", query.CUT, [bmmv_type]),
        (".jpg", "Decoded, as JPEG", query.PREVIEW, [types["jpeg"]]),
        (".webp", "Decoded, as WebP", query.PREVIEW, [types["webp"]]),
        (".avif", "Decoded, as AVIF", query.PREVIEW, [types["avif"]]),
        (".png", "Decoded, as PNG", query.PREVIEW, [types["png"]]),
        (
            "/preview",
            "Decoded, in the best format that Accept names",
            query.PREVIEW,
            types.values(),
        ),
    ]
    for ending, summary, options, media_types in pictures:
        document["paths"][f"/images/{{id}}{ending}"] = {
            "get": {
                "tags": ["pictures"],
                "summary": summary,
                "operationId": f"get_{ending[1:]}",
                "parameters": [_ID, *_parameters(options), _RANGE],
                "responses": _bytes_of(*media_types),
            }
        }
    for path in document["paths"].values():
        for operation in path.values():
            operation["responses"].pop("422", None)
            operation["responses"] |= {"4XX": _PROBLEM, "5XX": _PROBLEM}
            given = operation.get("parameters", [])
            operation["parameters"] = [_ID if one["name"] == "id" else one for one in given]
    components = document["components"]
    for unused in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(unused, None)
    components["schemas"]["Problem"] = problems.Problem.model_json_schema()
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    document["servers"] = [{"url": "."}]  # Relative, so that it holds under a path prefix.
    return document
