"""`{% load bmmv %}`. Each tag calls the method of its name on the setting `BMMV_IMAGES`."""

from collections.abc import Callable

from django import template
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from bmmv_server.html.images import Images

register = template.Library()


def _calling(method: str) -> Callable[..., object]:
    def call(*arguments: object, **keywords: object) -> object:
        images = getattr(settings, "BMMV_IMAGES", None)
        if not isinstance(images, Images):
            raise ImproperlyConfigured(
                'bmmv\'s tags need a setting such as BMMV_IMAGES = Images("https://host/i"), '
                "with Images from bmmv_server"
            )
        return getattr(images, method)(*arguments, **keywords)

    return call


for _method in ("url", "img", "picture", "element", "head"):
    register.simple_tag(_calling(_method), name=f"bmmv_{_method}")
