"""Joins a route to its parser in `urls`."""

from typing import Any

from fastapi import Request

from bmmv_server.urls.parser import Parser, pairs_of


def options_in(request: Request, parser: Parser) -> dict[str, Any]:
    return parser.parse(pairs_of(request.scope["query_string"]))


def documented(parser: Parser, extra: dict[str, Any]) -> dict[str, Any]:
    """A route's `openapi_extra`, with its options."""
    return extra | {"parameters": [*parser.parameters(), *extra.get("parameters", [])]}


async def no_options(request: Request) -> None:
    options_in(request, Parser({}))
