"""`Images` in Django's and Jinja's templates."""

import django
import jinja2
import pytest
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.template import engines
from django.test import override_settings

from bmmv_server import Images

IMAGES = Images("/i", "key")
ALT = 'Fish & "chips"'
IMG = IMAGES.img("a b.jpg", alt=ALT, width=600, priority=True, class_="wide", fp_x=0.2)


@pytest.fixture(scope="module")
def render():
    settings.configure(
        INSTALLED_APPS=["bmmv_server.django"],
        TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates"}],
        BMMV_IMAGES=IMAGES,
    )
    django.setup()
    return lambda text: engines["django"].from_string("{% load bmmv %}" + text).render({"alt": ALT})


def test_djangos_tags_give_what_the_methods_give(render):
    tag = '{% bmmv_img "a b.jpg" alt=alt width="600" priority=True class="wide" fp_x=0.2'
    assert render(tag + " %}") == render(tag + " as html %}{{ html }}") == IMG
    assert render('{% bmmv_picture "a.jpg" alt=alt %}') == IMAGES.picture("a.jpg", alt=ALT)
    assert render('{% bmmv_url "a.jpg" w=9 %}') == IMAGES.url("a.jpg", w=9).replace("&", "&amp;")


def test_a_missing_setting_is_named(render):
    with override_settings(BMMV_IMAGES="/i"), pytest.raises(ImproperlyConfigured, match="Images"):
        render('{% bmmv_url "a.jpg" %}')


def test_jinja_does_not_escape_the_html_again():
    environment = jinja2.Environment(autoescape=True)
    environment.globals["images"] = IMAGES
    text = '{{ images.img("a b.jpg", alt=alt, width=600, priority=true, class="wide", fp_x=0.2) }}'
    assert environment.from_string(text).render(alt=ALT) == IMG
