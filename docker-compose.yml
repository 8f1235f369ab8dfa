# Put POSTGRES_PASSWORD, REDIS_PASSWORD and FRAGILIS_ADMIN_KEY in .env (see docs/how-to/deployment.md), then:
#   docker compose up --build --scale worker=4

x-servers: &servers
  FRAGILIS_DATABASE_URL: postgresql://fragilis:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres/fragilis
  FRAGILIS_BROKER_URL: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD}@redis:6379/0

x-part: &part
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 512m
    environment:
      POSTGRES_USER: fragilis
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    command: ["postgres", "--max_connections=200", "--shared_buffers=256MB", "--work_mem=64MB"]
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=fragilis"]
      interval: 3s
      retries: 20

  redis:
    image: redis:7
    restart: unless-stopped
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    command: ["redis-server", "--requirepass", "${REDIS_PASSWORD:?set REDIS_PASSWORD}"]
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 3s
      retries: 20

  migrate:
    build: .
    command: ["fragilis", "migrate"]
    environment: *servers
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *part
    command: ["fragilis", "api", "--host", "0.0.0.0", "--port", "8000"]
    environment:
      <<: *servers
      FRAGILIS_ADMIN_KEY: ${FRAGILIS_ADMIN_KEY:?set FRAGILIS_ADMIN_KEY}
      # 4 GiB. The default, half the machine, would leave too little for the other containers.
      FRAGILIS_API_MEMORY_BYTES: "4294967296"
      FRAGILIS_MAP_TILES: ${FRAGILIS_MAP_TILES:-}
      FRAGILIS_MAP_ATTRIBUTION: ${FRAGILIS_MAP_ATTRIBUTION:-}
    ports:
      - "127.0.0.1:8000:8000"
    stop_grace_period: 30s
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *part
    command: ["fragilis", "worker"]
    environment: *servers
    stop_grace_period: 2m

volumes:
  postgres:
  redis:
