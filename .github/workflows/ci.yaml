name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    # The tests use Debian's Chromium and Firefox. Ubuntu has those only as snaps.
    container:
      image: python:3.11-bookworm
      options: --init --shm-size 1g
    timeout-minutes: 45
    env:
      # For a tag, each week, and when started by hand.
      BEFORE_RELEASE: ${{ github.ref_type == 'tag' || github.event_name == 'schedule' || github.event_name == 'workflow_dispatch' }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - if: ${{ !fromJSON(env.BEFORE_RELEASE) }}
        run: ./run test
      - if: fromJSON(env.BEFORE_RELEASE)
        run: ./run test --release
      - if: github.event_name == 'schedule'
        run: .venv/bin/python -m tests.fuzz 10

  # The browser and service tests need Debian's packages, so macOS runs those that do not.
  test-macos:
    runs-on: macos-15
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: ./run test --quick
      - run: ./run test tests/cli tests/server/test_server_{files,previews,source,store}.py

  wheels:
    strategy:
      matrix:
        processor: [x86_64, aarch64]
        # Not musl: imagecodecs has no wheel for it, so ours could not be installed.
        system: [linux, macos]
    runs-on: ubuntu-24.04
    env:
      BMMV_TARGET: ${{ matrix.processor }}-${{ matrix.system }}
    steps:
      - uses: actions/checkout@v6
      - run: pipx run build --wheel
      - uses: actions/upload-artifact@v6
        with:
          name: wheel-${{ env.BMMV_TARGET }}
          path: dist/*.whl

  container:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
      - run: docker build -f docker/Dockerfile -t bmmv .
      - run: docker run --detach --env BMMV_API_KEY=test --publish 127.0.0.1:8000:8000 bmmv
      - run: curl --fail --retry 30 --retry-delay 1 --retry-all-errors http://127.0.0.1:8000/healthz
