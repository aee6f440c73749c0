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
    environment: [WEMI_SCHEDULER]
    networks: [default, cluster]
    volumes: [store:/data, "${IMPORT_FOLDER:-./import}:/import:ro"]
    healthcheck: {disable: true}

  # It syncs at its start and then once a day. A library's failure does not stop it.
  syncer:
    <<: *wemi
    profiles: [sync]
    entrypoint: [sh, -c, "while :; do wemi sync /import/libraries.yaml; sleep $${SYNC_SECONDS:-86400}; done"]
    init: true
    environment: [SYNC_SECONDS, WEMI_SCHEDULER, WEMI_CONTACT]
    volumes: [store:/data, "${IMPORT_FOLDER:-./import}:/import:ro"]
    networks: [default, cluster]
    restart: unless-stopped
    healthcheck: {disable: true}

  # Dask runs the code of anyone who reaches it, so its network is closed.
  scheduler:
    <<: *wemi
    profiles: [cluster]
    entrypoint: [dask, scheduler, --no-dashboard]
    volumes: []
    networks: [cluster]
    restart: unless-stopped
    healthcheck: {disable: true}

  worker:
    <<: *wemi
    profiles: [cluster]
    entrypoint: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-dashboard]
    deploy: {replicas: 2}
    depends_on: [scheduler]
    networks: [cluster]
    restart: unless-stopped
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

networks:
  cluster: {internal: true}

volumes:
  store:
  external:
