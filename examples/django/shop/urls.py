from django.urls import path
from django.views.generic import TemplateView

PRINTS = [
    {"name": "Left", "photo": "photo.jpg", "crop": "left"},
    {"name": "Middle", "photo": "photo.jpg", "crop": "center"},
    {"name": "Right", "photo": "photo.jpg", "crop": "right"},
]

urlpatterns = [
    path("", TemplateView.as_view(template_name="shop.html", extra_context={"prints": PRINTS})),
]
