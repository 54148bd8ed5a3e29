"""A program written against a release keeps working."""

from importlib import import_module

from bmmv.moved import MOVED


def test_a_moved_module_is_the_same_module_under_its_old_name():
    for old, new in MOVED.items():
        assert import_module(old) is import_module(new)


def test_a_moved_package_takes_its_modules_along():
    from bmmv.methods.shared.wavelet97 import __name__ as wavelet
    from bmmv_server.dialects.iiif.information import __name__ as information

    assert wavelet == "bmmv.methods.paper_tools.wavelet97"
    assert information == "bmmv_server.urls.iiif.information"
