"""Every setting, read from the BMMV_* variables. docs/operation.md explains each."""

import os
import re
import resource
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from bmmv.errors import OptionError
from bmmv.sizes import MAX_PIXELS
from bmmv.spelling import parse_bytes, parse_pixels

PREFIX = "BMMV_"
MIB = 1 << 20
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _spelt(parse: Callable[[str, str], int]) -> BeforeValidator:
    return BeforeValidator(lambda value: parse(value, "it") if isinstance(value, str) else value)


Bytes = Annotated[int, _spelt(parse_bytes), Field(gt=0)]
BytesOrZero = Annotated[
    int, _spelt(lambda text, name: 0 if text == "0" else parse_bytes(text, name)), Field(ge=0)
]
Pixels = Annotated[int, _spelt(parse_pixels), Field(gt=0)]
Count = Annotated[int, Field(gt=0)]
Seconds = Annotated[float, Field(gt=0, le=86_400)]


def _path_prefix(text: str) -> str:
    """With a slash first and none last, so that / becomes empty."""
    prefix = f"/{text.strip().strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*", prefix):
        raise ValueError(f"it is a path of letters, digits and -._~, such as /i, not {text!r}")
    return prefix


def _base_address(text: str) -> str:
    if not re.fullmatch(r"https?://[!$-.0-9:=A-~]+(/[!$->@-~]*)?", text.strip()):
        raise ValueError(f"it is an address such as https://example.org/media, not {text!r}")
    return text.strip().rstrip("/")


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _most_of_the_memory() -> int:
    """Of the machine, or of the container or `ulimit -v` where that is less."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(address_space)
    for path in map(Path, _CGROUP_LIMITS):
        if path.exists() and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limits) * 3 // 4


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    store: str = "bmmv-store"
    broker: SecretStr | None = None
    api_key: SecretStr | None = None
    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65_535)] = 8000
    workers: Count = 1
    keep_originals: bool = True
    shared_cache_seconds: Annotated[int, Field(ge=0)] = 3600
    access_log: bool = True
    public_url: Annotated[str, AfterValidator(_base_address)] | None = None
    cache_dir: Path | None = None
    signing_key: SecretStr | None = None
    source: str | None = None
    source_prefix: Annotated[str, AfterValidator(_path_prefix)] = "/i"
    source_seconds: Annotated[float, Field(ge=0, le=31_536_000)] = 60

    max_upload_bytes: Bytes = 256 * MIB
    max_pixels: Pixels = MAX_PIXELS
    memory_bytes: Bytes = Field(default_factory=_most_of_the_memory)
    cache_bytes: Bytes = 256 * MIB
    disk_cache_bytes: BytesOrZero = 2048 * MIB
    jobs: Count = Field(default_factory=_cores)
    queue_length: Count = 256
    job_seconds: Seconds = 600
    stall_seconds: Seconds = 30
    upload_seconds: Seconds = 3600
    wait_seconds: Seconds = 20
    sweep_seconds: Seconds = 5
    shutdown_seconds: Seconds = 60
    keep_alive_seconds: Seconds = 75

    @property
    def cache_folder(self) -> Path:
        """Outside the store, which holds only what is worth a backup."""
        if self.cache_dir:
            return self.cache_dir.expanduser().absolute()
        return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "bmmv")


def variable(setting: str) -> str:
    return PREFIX + setting.upper()


def load_settings(**flags: Any) -> Settings:
    """The variables, overridden by the flags that were given."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        faults = (
            f"{variable(str(fault['loc'][0]))}: {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        )
        raise OptionError("; ".join(faults)) from None


def misspelt_variables() -> dict[str, str]:
    """Each variable that is no setting but looks like one, with the setting."""
    valid = [variable(name) for name in Settings.model_fields]
    return {
        name: close[0]
        for name in os.environ
        if name.startswith(PREFIX)
        and name not in valid
        and (close := get_close_matches(name, valid, n=1, cutoff=0.85))
    }
