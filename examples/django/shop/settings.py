"""For trying the example only. A real site needs its own SECRET_KEY, and DEBUG off."""

import os

from bmmv_server import Images

INSTALLED_APPS = ["shop", "bmmv_server.django"]
BMMV_IMAGES = Images(
    os.environ.get("BMMV_URL", "http://127.0.0.1:8000") + "/i",
    key=os.environ.get("BMMV_SIGNING_KEY"),
)

DEBUG = True
SECRET_KEY = "example"
ROOT_URLCONF = "shop.urls"
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]
