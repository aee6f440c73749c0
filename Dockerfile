FROM python:3.12-slim AS build
# npm fetches the query editor, which the wheel then carries.
RUN apt-get update && apt-get install --yes --no-install-recommends npm
WORKDIR /source
COPY . .
RUN python -m venv /opt/wemi \
 && /opt/wemi/bin/pip install --no-cache-dir --constraint requirements-dev.txt ".[cluster]"

FROM python:3.12-slim
COPY --from=build /opt/wemi /opt/wemi
RUN useradd --uid 10001 --create-home wemi && install --directory --owner wemi /data
USER 10001
WORKDIR /data
ENV PATH=/opt/wemi/bin:$PATH WEMI_STORE=/data/store WEMI_BIND=0.0.0.0:8000
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=60s CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=10)"]
ENTRYPOINT ["wemi"]
CMD ["serve"]
