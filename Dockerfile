FROM python:3.11-slim

# For `fragilis backup` of a database that requires TLS, which the embedded pg_dump lacks.
RUN apt-get update && apt-get install -y --no-install-recommends postgresql-client && rm -rf /var/lib/apt/lists/*

WORKDIR /source
COPY . .
RUN pip install --no-cache-dir -c constraints.txt '.[gis,miniseed]' && rm -rf /source \
    && useradd --create-home fragilis && install -d -o fragilis /cache

# The compiled code is kept here. On another kind of processor than the builder's, it is compiled again.
ENV NUMBA_CACHE_DIR=/cache
USER fragilis
WORKDIR /home/fragilis
# Built now, the manual opens at once, and also in a container that cannot write.
RUN fragilis manual
RUN fragilis compile
CMD ["fragilis", "--help"]
