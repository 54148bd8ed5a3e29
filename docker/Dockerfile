# From the top of the repository: docker build -f docker/Dockerfile -t bmmv .
FROM python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml requirements.lock hatch_build.py README.md LICENSE ./
COPY codec codec
COPY server server
COPY static static
RUN python -m venv /opt/bmmv \
    && /opt/bmmv/bin/pip install --no-cache-dir --constraint requirements.lock ".[cluster,faces]"

FROM python:3.11-slim
# Text falls back to these for scripts that the default font lacks.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fontconfig-config fonts-noto-core \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --user-group --no-create-home bmmv && install -d -o bmmv -g bmmv /data /cache
COPY --from=build /opt/bmmv /opt/bmmv
# On this address the server starts only with BMMV_API_KEY.
ENV PATH=/opt/bmmv/bin:$PATH BMMV_STORE=/data BMMV_CACHE_DIR=/cache \
    BMMV_HOST=0.0.0.0 BMMV_PORT=8000
USER 10001
VOLUME /data /cache
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=20s \
    CMD ["python", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['BMMV_PORT'])); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["bmmv"]
CMD ["serve"]
