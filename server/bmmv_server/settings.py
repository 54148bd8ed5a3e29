"""Every setting, from flags, BMMV_* variables and a file. docs/operation.md explains each."""

import os
import resource
import tomllib
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import DirectoryPath, Field, SecretStr, ValidationError, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from bmmv.errors import OptionError
from bmmv.sizes import MAX_PIXELS
from bmmv_server.setting_types import (
    YEAR_SECONDS,
    BaseUrl,
    Bytes,
    BytesOrZero,
    Count,
    LongSeconds,
    Named,
    Networks,
    Origins,
    PathPrefix,
    Pixels,
    Seconds,
    Widths,
)

PREFIX = "BMMV_"
MIB = 1 << 20
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_PLACES = ("store", "source", "cache_dir", "fonts")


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

    config: Path | None = None
    store: str = "bmmv-store"
    broker: SecretStr | None = None
    api_key: SecretStr | None = None
    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65_535)] = 8000
    workers: Count = 1
    keep_originals: bool = True
    shared_cache_seconds: Annotated[int, Field(ge=0)] = 3600
    access_log: bool = True
    public_url: BaseUrl | None = None
    cache_dir: Path | None = None
    signing_key: SecretStr | None = None
    source: str | None = None
    sources: Named = Field(default_factory=dict)
    source_prefix: PathPrefix = "/i"
    source_seconds: LongSeconds = 60
    max_age: Annotated[int, Field(ge=0, le=YEAR_SECONDS)] | None = None
    widths: Widths = Field(default_factory=tuple)
    presets: Named = Field(default_factory=dict)
    only_presets: bool = False
    unsigned: bool = False
    unsupported: Literal["refuse", "ignore"] = "refuse"
    progressive: bool = True
    fonts: DirectoryPath | None = None
    allowed_origins: Origins = Field(default_factory=tuple)
    trusted_proxies: Networks = ("127.0.0.0/8", "::1/128")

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

    @model_validator(mode="before")
    @classmethod
    def _with_file(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Flags and variables are merged by now, and override the file."""
        return _read_file(Path(given["config"])) | given if given.get("config") else given

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.only_presets and not self.presets:
            raise ValueError("only_presets needs at least one entry in presets")
        if self.unsigned and not (self.widths or self.presets):
            raise ValueError("unsigned would let anyone ask for anything; set widths or presets")
        return self

    def __hash__(self) -> int:
        return hash(repr(self))  # Its tables are dicts, which have no hash.

    @property
    def limits_unsigned(self) -> bool:
        """Whether a URL with no signature is answered, but only within `widths` or `presets`."""
        return self.unsigned if self.signing_key else bool(self.widths or self.only_presets)

    @property
    def cache_folder(self) -> Path:
        """Outside the store, which holds only what is worth a backup."""
        if self.cache_dir:
            return self.cache_dir.expanduser().absolute()
        return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "bmmv")


def variable(setting: str) -> str:
    return PREFIX + setting.upper()


def load_settings(**flags: Any) -> Settings:
    """The file, overridden by the variables, and those by the flags that were given."""
    flags = {name: value for name, value in flags.items() if value is not None}
    file = flags.get("config") or os.environ.get(variable("config"))

    def origin(name: str) -> str:
        in_file = file and name not in flags and not os.environ.get(variable(name))
        return f"{name} in {file}" if in_file else variable(name)

    try:
        return Settings(**flags)
    except ValidationError as error:
        faults = (
            "".join(f"{origin(str(name))}: " for name in fault["loc"][:1])
            + "".join(f"{key}: " for key in fault["loc"][1:2] if isinstance(key, str))
            + fault["msg"].removeprefix("Value error, ")
            for fault in error.errors()
        )
        raise OptionError("; ".join(faults)) from None


def _read_file(path: Path) -> dict[str, Any]:
    """A relative path in it starts at the file's own folder."""
    try:
        values = tomllib.loads(path.expanduser().read_text("utf-8-sig"))
    except OSError as error:
        raise ValueError(f"the config file {path} cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise ValueError(f"the config file {path} is not TOML in UTF-8: {error}") from None
    known = Settings.model_fields.keys() - {"config"}
    for name in values.keys() - known:
        close = get_close_matches(name.lower().removeprefix(PREFIX.lower()), known, n=1)
        raise ValueError(
            f"{name} in {path} is no setting" + "".join(f"; did you mean {each}?" for each in close)
        )

    def placed(place: Any) -> Any:
        is_path = isinstance(place, str) and place and "://" not in place
        return (
            str(path.expanduser().absolute().parent / Path(place).expanduser())
            if is_path
            else place
        )

    if isinstance(sources := values.get("sources"), dict):
        values["sources"] = {name: placed(place) for name, place in sources.items()}
    return {name: placed(value) if name in _PLACES else value for name, value in values.items()}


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
