"""What the gallery's tests share: its key, and ways to run what it offers to copy."""

import re
import subprocess

import numpy as np
from PIL import Image
from playwright.sync_api import expect
from viewer_rig import eventually, photo

OWNER = {"Authorization": "Bearer sesame"}
KNOW_KEY = "try { sessionStorage.setItem('bmmv-key', 'sesame') } catch {}"


def resized(width, height, of=None):
    return np.asarray(Image.fromarray(photo() if of is None else of).resize((width, height)))


def part(page, name):
    return page.locator(f"main [data-part={name}]").first


def snippet(page, title):
    return page.locator(".snippet", has=page.get_by_role("heading", name=re.compile(title)))


def copied(page, title):
    """What the Copy button of a snippet puts on the clipboard."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    expect(page.locator(".snippets[inert]")).to_have_count(0)
    box = snippet(page, title).first
    box.get_by_role("button").click()
    text = box.locator("pre").text_content()
    eventually(lambda: page.evaluate("navigator.clipboard.readText()") == text)
    return text


def downloaded(command, folder):
    """The file that a curl command saves, or None if it fails."""
    for old in folder.iterdir():
        old.unlink()
    done = subprocess.run(f"no_proxy='*' {command}", shell=True, cwd=folder, capture_output=True)
    saved = [file.read_bytes() for file in folder.iterdir()]
    assert len(saved) == (done.returncode == 0), done.stderr
    return saved[0] if saved else None


def paste(page, site, html):
    """Opens it as a visitor would, in a page of another origin. Gives the first picture, loaded."""
    page.context.clear_cookies()
    site.files["/page.html"] = f'<!doctype html><meta charset="utf-8">{html}'.encode()
    page.goto(f"{site.url}/page.html")
    picture = page.locator("bmmv-img, img").first
    eventually(lambda: picture.evaluate("(each) => each.complete && each.naturalWidth"))
    return picture
