"""A FastAPI app with its own login, and bmmv mounted at /media.

    SITE_PASSWORD=secret uvicorn --app-dir examples/fastapi app:app

Whoever logs in may see the pictures, and whoever logs in as "editor" may also upload and delete.
"""

import os
import secrets
from typing import Annotated

from fastapi import FastAPI, Form, HTTPException, Request
from fastapi.responses import HTMLResponse, RedirectResponse

from bmmv_server import Settings, create_app

PASSWORD = os.environ["SITE_PASSWORD"]
LOGIN_PAGE = """<!doctype html><title>Log in</title>
<form method="post" action="login">
  <label>Name <input name="name" value="editor"></label>
  <label>Password <input name="password" type="password"></label>
  <button>Log in</button>
</form>"""

app = FastAPI()
names_by_token: dict[str, str] = {}


@app.get("/")
def show_login() -> HTMLResponse:
    return HTMLResponse(LOGIN_PAGE)


@app.post("/login")
def log_in(name: Annotated[str, Form()], password: Annotated[str, Form()]) -> RedirectResponse:
    if not secrets.compare_digest(password.encode(), PASSWORD.encode()):
        raise HTTPException(401, "the password is wrong")
    token = secrets.token_urlsafe()
    names_by_token[token] = name
    response = RedirectResponse("media/", 303)
    # With SameSite, another site's page cannot upload in the editor's name.
    response.set_cookie("login", token, httponly=True, samesite="strict")
    return response


async def authorize(request: Request, action: str) -> bool:
    name = names_by_token.get(request.cookies.get("login", ""))
    return name is not None and (action == "read" or name == "editor")


app.mount("/media", create_app(Settings(), authorize=authorize))
