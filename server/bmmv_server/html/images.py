"""`Images`, the one object that a site's code and templates need."""

from collections.abc import Sequence
from dataclasses import replace

from bmmv_server.html import element, img
from bmmv_server.html.layout import Planner
from bmmv_server.html.lookup import Lookup
from bmmv_server.html.markup import Html, hyphenated
from bmmv_server.html.urls import Urls


class Images:
    """Writes URLs and HTML for the pictures of one server. Make one, and share it between threads.

    `base` is where browsers reach the pictures, such as `https://img.example.org/i`.
    `key` is the server's signing key, if it has one.
    `server` is where this process reaches the server, if not at `base`.
    `widths` are the only widths to put in a `srcset`; give the server's, if it has that setting.
    `timeout` is how many seconds a page may wait for a slow server to tell it sizes.
    """

    def __init__(
        self,
        base: str,
        key: str | None = None,
        server: str | None = None,
        *,
        widths: Sequence[int] | None = None,
        timeout: float = 1.5,
    ) -> None:
        self._urls = Urls.under(base, key)
        direct = Urls.under(server, key) if server else self._urls
        direct = replace(direct, prefix=direct.prefix or self._urls.prefix)
        self._planner = Planner(self._urls, direct, Lookup(timeout), widths)

    def url(self, path: object, **options: object) -> str:
        """`path` is a file of the source or an upload's id, not escaped. `fp_x` is `fp-x`."""
        return self._urls.url(str(path), {hyphenated(name): v for name, v in options.items()})

    def img(
        self,
        path: object,
        *,
        alt: str,
        width: int | str | None = None,
        height: int | str | None = None,
        sizes: str | None = None,
        priority: bool = False,
        placeholder: bool = True,
        **keywords: object,
    ) -> Html:
        """An `<img>` in the best format that the browser accepts.

        `width` and `height` are its size on the page; with both, the picture is cropped to fit.
        `priority` marks a picture on the first screen. Others load when they come into view.
        Other keywords are attributes, such as `class_` and `data_id`, or else the URL's options.
        """
        layout = self._planner.layout(str(path), width, height, sizes, placeholder, keywords)
        return img.img(layout, alt, priority)

    def picture(
        self,
        path: object,
        *,
        alt: str,
        width: int | str | None = None,
        height: int | str | None = None,
        sizes: str | None = None,
        priority: bool = False,
        placeholder: bool = True,
        **keywords: object,
    ) -> Html:
        """As `img`, but a `<picture>`, for a CDN that does not vary its cache on Accept."""
        layout = self._planner.layout(str(path), width, height, sizes, placeholder, keywords)
        return img.picture(layout, alt, priority)

    def element(
        self,
        path: object,
        *,
        alt: str,
        width: int | str | None = None,
        height: int | str | None = None,
        sizes: str | None = None,
        priority: bool = False,
        placeholder: bool = True,
        **keywords: object,
    ) -> Html:
        """As `img`, but a `<bmmv-img>`, which appears at once and sharpens. It needs `head()`."""
        layout = self._planner.layout(str(path), width, height, sizes, placeholder, keywords)
        return element.element(layout, alt, priority, sizes)

    def head(self, *, nonce: str | None = None, static: str | None = None) -> Html:
        """What the elements need in `<head>`: their script, and a preload of its decoder.

        `nonce` is that of the page's content security policy.
        `static` is the URL of the server's `/static`, if that is not beside `base`.
        """
        beside = f"{self._urls.origin}{self._urls.prefix.rpartition('/')[0]}/static"
        return element.head((static or beside).rstrip("/"), nonce)
