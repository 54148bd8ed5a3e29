"""The OpenAPI document."""

from bmmv_server.web.replies import problems
from bmmv_server.web.replies.described import Json

_PROBLEM = {
    "description": "An error that names its cause.",
    "content": {problems.MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}},
}


def complete(document: Json) -> Json:
    """Put our problem document in place of FastAPI's own errors."""
    for path in document["paths"].values():
        for operation in path.values():
            operation["responses"].pop("422", None)
            operation["responses"] |= {"4XX": _PROBLEM, "5XX": _PROBLEM}
    components = document["components"]
    for unused in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(unused, None)
    components["schemas"]["Problem"] = problems.Problem.model_json_schema()
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    document["servers"] = [{"url": "."}]  # Relative, so that it holds under a path prefix.
    return document
