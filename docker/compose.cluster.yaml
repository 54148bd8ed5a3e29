# Two servers and two workers on your S3 bucket. Set BMMV_API_KEY, BMMV_STORE=s3://bucket/prefix
# and the AWS_* variables, then: docker compose -f docker/compose.cluster.yaml up --build
name: bmmv-cluster

x-bmmv: &bmmv
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    BMMV_API_KEY: ${BMMV_API_KEY:?set BMMV_API_KEY to a long random key}
    BMMV_STORE: ${BMMV_STORE:?set BMMV_STORE to s3://bucket/prefix}
    BMMV_BROKER: redis://redis:6379/0
    # nginx, on Docker's own networks.
    BMMV_TRUSTED_PROXIES: 10.0.0.0/8, 172.16.0.0/12, 192.168.0.0/16
    # Each of these is passed on only if it is set.
    AWS_ACCESS_KEY_ID:
    AWS_SECRET_ACCESS_KEY:
    AWS_SESSION_TOKEN:
    AWS_REGION:
    AWS_ENDPOINT_URL:
  depends_on:
    - redis
  deploy:
    replicas: 2
  init: true
  restart: unless-stopped
  stop_grace_period: 130s

services:
  server: *bmmv

  worker:
    <<: *bmmv
    command: worker
    healthcheck:
      disable: true

  redis:
    image: redis:7-alpine
    # The store is the truth, so Redis keeps nothing on disk.
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    restart: unless-stopped

  nginx:
    image: nginx:stable-alpine
    ports:
      - "8080:8080"
      - "8443:8443"
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
      # fullchain.pem and privkey.pem, for port 8443.
      - ./tls:/etc/nginx/tls:ro
    depends_on:
      server:
        condition: service_healthy
        # nginx looks up the servers' addresses only when it starts.
        restart: true
    restart: unless-stopped
