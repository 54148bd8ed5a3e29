from django.apps import AppConfig


class BmmvConfig(AppConfig):  # type: ignore[misc]
    name = "bmmv_server.django"
    label = "bmmv"
