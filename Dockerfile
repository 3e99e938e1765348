FROM python:3.11-slim-bookworm

# pg_dump, pg_restore and psql, for backups. Their version, 15, is that of the server in docker-compose.yml.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends postgresql-client-15 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home bankquality \
    && install --directory --owner bankquality --mode 700 /data

COPY requirements.txt /src/
RUN pip install --no-cache-dir --requirement /src/requirements.txt
COPY . /src
RUN pip install --no-cache-dir --no-deps /src

ENV BANKQUALITY_HOME=/data BANKQUALITY_PRODUCTION=1 PYTHONUNBUFFERED=1
USER bankquality
WORKDIR /data
EXPOSE 8000
CMD ["gunicorn", "bankquality.wsgi", "--bind=0.0.0.0:8000", "--preload", "--threads=4", "--timeout=120"]
