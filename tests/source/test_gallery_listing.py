"""The order of the gallery's listing, its pages, its search and its limit."""

from bmmv_server.web import gallery_listing
from bmmv_server.web.gallery_listing import listing

FOLDERS = {
    "": ["IMG_100.jpg", "IMG_57 copy.jpg", "IMG_57.jpg", "Zèbre.png", "apple.png", "zoo/"],
    "zoo/": ["zoo/Été/", "zoo/img_057.jpg"],
    "zoo/Été/": ["zoo/Été/1.jpg"],
}


def paths(folder="", search="", after="", limit=60):
    return listing(FOLDERS.__getitem__, folder, search, after, limit).paths


def test_folders_come_first_and_then_names_as_people_sort_them():
    images = ["apple.png", "IMG_57.jpg", "IMG_57 copy.jpg", "IMG_100.jpg", "Zèbre.png"]
    assert paths() == ["zoo/", *images]
    assert paths(limit=2) == ["zoo/", *images[:2]]
    assert paths(after=images[1], limit=2) == images[2:4]


def test_a_search_finds_every_word_below_the_folder_without_case_or_accents():
    assert paths(search="57 IMG") == ["IMG_57.jpg", "IMG_57 copy.jpg", "zoo/img_057.jpg"]
    assert paths(search="ete") == ["zoo/Été/", "zoo/Été/1.jpg"]
    assert paths("zoo/", search="zoo") == []


def test_a_listing_that_stops_early_says_so(monkeypatch):
    assert listing(FOLDERS.__getitem__, "", "jpg", "", 60).complete
    monkeypatch.setattr(gallery_listing, "MOST_ENTRIES", 7)
    assert not listing(FOLDERS.__getitem__, "", "jpg", "", 60).complete
