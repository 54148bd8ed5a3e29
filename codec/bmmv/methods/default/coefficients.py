"""An image's coefficients, held and coded by the core."""

import ctypes
from collections import defaultdict
from functools import partial

import numpy as np
from numpy.typing import NDArray

from bmmv import native
from bmmv.header import Header
from bmmv.methods.default.cover import Cover
from bmmv.methods.default.parameters import Parameters
from bmmv.methods.interface import Pixels, Shape
from bmmv.sizes import reduced_side
from bmmv.threads import Task, run_tasks

PLANES, PASSES = 36, 4
STEPS = PLANES * PASSES
"""A step is one pass of one plane. They count down to 0, the last pass of plane 0."""
S2_LEVEL = 3
_SURVEY_ROWS = 5


class _Source(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("pixels", "finer", "means")),
        ("from_rgb", ctypes.c_float * 9),
        ("cover", ctypes.POINTER(Cover)),
    )


class Coefficients:
    """Use it in a `with` block, which frees the core's memory at its end."""

    def __init__(
        self, shape: Shape, parameters: Parameters, weight_map: NDArray[np.int8], threads: int
    ) -> None:
        self._core, self._threads, self._parameters = native.core(), threads, parameters
        raw = Header(shape, "bmmv", parameters.pack(), features=parameters.features).raw()
        self._handle = native.allocated(
            self._core.bmmv_encoder_new(ctypes.byref(raw), weight_map.ctypes.data)
        )
        self._groups: dict[int, list[int]] = defaultdict(list)
        self._stream_of: list[int] = []
        self.levels = [0] * raw.stream_count
        """Each stream's finest level."""
        self.parents = [-1] * raw.stream_count
        outline, group = (ctypes.c_int32 * 3)(), 0
        while self._core.bmmv_encoder_outline(self._handle, group, outline):
            level, stream, parent = outline
            self.levels[stream], self.parents[stream] = level, parent
            self._groups[level].append(group)
            self._stream_of.append(stream)
            group += 1
        self.ends = np.zeros((raw.stream_count, STEPS + 1), np.uint32)
        """The bytes of each stream that a decoder needs to get through each step."""
        self.first_steps = np.full(raw.stream_count, -1, np.int32)
        """The step in which each stream finds its first coefficient."""
        self.surveys = np.zeros((len(self._groups), _SURVEY_ROWS, PLANES))
        """For each level from 1, the rows of a plane_survey in survey.h."""
        self._found = np.zeros((raw.stream_count, PLANES))
        """About how many coefficients each stream finds in each plane."""

    def __enter__(self) -> "Coefficients":
        return self

    def __exit__(self, *_: object) -> None:
        self._core.bmmv_encoder_free(self._handle)

    def analyse(self, pixels: Pixels, cover: Cover | None = None) -> list[float]:
        """Transforms and quantises the picture, and returns what is left: each channel's mean."""
        height, width, channels = pixels.shape
        from_rgb = (ctypes.c_float * 9)(*self._parameters.from_rgb().ravel().tolist())
        finer: NDArray[np.float32] = np.empty(0, np.float32)
        for level, groups in sorted(self._groups.items()):
            shape = (channels, reduced_side(height, level), reduced_side(width, level))
            means = np.empty(shape, np.float32)
            source = _Source(pixels.ctypes.data, finer.ctypes.data, means.ctypes.data, from_rgb)
            source.cover = cover and ctypes.pointer(cover)
            surveys = np.zeros((len(groups), _SURVEY_ROWS, PLANES))
            tasks = [
                Task(partial(self._analyse_group, group, source, survey))
                for group, survey in zip(groups, surveys, strict=True)
            ]
            run_tasks(tasks, min(self._threads, len(tasks)))
            self.surveys[level - 1] = surveys.sum(axis=0)
            np.add.at(self._found, np.take(self._stream_of, groups), surveys[:, 0])
            finer = means
        return [float(mean) for mean in finer.ravel()]

    def _analyse_group(self, group: int, source: _Source, survey: NDArray[np.float64]) -> None:
        analyse = self._core.bmmv_encoder_analyse
        native.check(analyse(self._handle, group, ctypes.byref(source), survey.ctypes.data))

    def code(self, last_step: int, release: bool) -> None:
        """Codes every stream through a step. With `release`, a later call must start afresh."""

        def code_stream(stream: int) -> None:
            ends, first = self.ends[stream].ctypes.data, self.first_steps[stream:].ctypes.data
            code = self._core.bmmv_encoder_code
            native.check(code(self._handle, stream, last_step, release, ends, first))

        # The longest first, so that no thread is left alone with a long one at the end.
        work = self._found[:, last_step // PASSES :].sum(axis=1)
        longest_first = np.argsort(-work).tolist()
        run_tasks([Task(partial(code_stream, stream)) for stream in longest_first], self._threads)

    def finish(self) -> list[bytes]:
        return [
            ctypes.string_at(self._core.bmmv_encoder_finish(self._handle, stream), length)
            for stream, length in enumerate(self.ends[:, 0].tolist())
        ]
