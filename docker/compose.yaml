# One machine: BMMV_API_KEY=... docker compose -f docker/compose.yaml up --build
name: bmmv

services:
  server:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      BMMV_API_KEY: ${BMMV_API_KEY:?set BMMV_API_KEY to a long random key}
      BMMV_WORKERS: ${BMMV_WORKERS:-1}
      # nginx, on Docker's own networks.
      BMMV_TRUSTED_PROXIES: 10.0.0.0/8, 172.16.0.0/12, 192.168.0.0/16
      # Each of these is passed on only if it is set. A folder also needs a volume.
      BMMV_SOURCE:
      BMMV_SIGNING_KEY:
    volumes:
      - store:/data
      - cache:/cache
    init: true
    restart: unless-stopped
    # Requests and then encodes each get BMMV_SHUTDOWN_SECONDS to finish.
    stop_grace_period: 130s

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
        # nginx looks up the server's address only when it starts.
        restart: true
    restart: unless-stopped

volumes:
  store:
  cache:
