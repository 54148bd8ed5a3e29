import warnings

import pytest
from drawing_rig import CAT, file_of

from bench.previews.subjects import Subject


@pytest.fixture(scope="session")
def subject_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("subjects")

    def subject_of(original, **options):
        with warnings.catch_warnings(action="ignore"):
            return Subject.of(original, folder, **options)

    return subject_of


@pytest.fixture(scope="session")
def cat(subject_of):
    return subject_of(file_of(CAT))
