name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 3 * * 1"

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
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: ./run test
      - if: github.event_name == 'schedule'
        run: .venv/bin/python -m tests.fuzz 10

  # The browser and service tests need Debian's packages, so macOS runs those that do not.
  test-macos:
    runs-on: macos-14
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: ./run test --quick
      - run: ./run test tests/cli tests/server/test_server_{files,previews,source,store}.py

  wheels:
    strategy:
      matrix:
        processor: [x86_64, aarch64]
        system: [linux, musl, macos]
    runs-on: ubuntu-24.04
    env:
      BMMV_TARGET: ${{ matrix.processor }}-${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - run: pipx run build --wheel
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ env.BMMV_TARGET }}
          path: dist/*.whl

  container:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: docker build -f docker/Dockerfile -t bmmv .
      - run: docker run --detach --env BMMV_API_KEY=test --publish 127.0.0.1:8000:8000 bmmv
      - run: curl --fail --retry 30 --retry-delay 1 --retry-all-errors http://127.0.0.1:8000/healthz
