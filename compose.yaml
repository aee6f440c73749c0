name: wemi

x-wemi: &wemi
  build: .
  image: openwemi-platform
  volumes: [store:/data]
  # Longer than a query may run, so that a stop lets requests finish.
  stop_grace_period: 40s

services:
  wemi:
    <<: *wemi
    command: [serve]
    environment: [WEMI_TOKEN, WEMI_WORKERS, WEMI_BASE_IRI]
    ports: ["127.0.0.1:8000:8000"]
    restart: unless-stopped

  loader:
    <<: *wemi
    profiles: [jobs]
    command: [load, /import]
    volumes: [store:/data, "${IMPORT_FOLDER:-./import}:/import:ro"]
    healthcheck: {disable: true}

  # The external store takes updates without a password, so it has no published port.
  oxigraph:
    profiles: [external]
    image: oxigraph/oxigraph
    command: [serve, --location, /data, --bind, "0.0.0.0:7878"]
    volumes: [external:/data]
    restart: unless-stopped

  publisher:
    <<: *wemi
    profiles: [external]
    command: [publish, "http://oxigraph:7878/query", --batch, "20000"]
    depends_on: [oxigraph]
    restart: on-failure:5
    healthcheck: {disable: true}

  # It reads the search index from the store's volume, and the triples from the external store.
  wemi-external:
    <<: *wemi
    profiles: [external]
    command: [serve, --backend, "http://oxigraph:7878/query"]
    depends_on:
      publisher: {condition: service_completed_successfully}
    ports: ["127.0.0.1:8001:8000"]
    restart: unless-stopped

volumes:
  store:
  external:
