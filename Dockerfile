# Not built or run by this project's tests. From the root of the checkout: docker build -t tomztab:0.1.0 .
FROM python:3.12-slim-bookworm

# Nextflow needs ps in a task's container.
RUN apt-get update \
    && apt-get install -y --no-install-recommends procps \
    && rm -rf /var/lib/apt/lists/*

COPY . /tmp/tomztab
RUN pip install --no-cache-dir /tmp/tomztab && rm -rf /tmp/tomztab

# No ENTRYPOINT: workflow engines start a shell.
WORKDIR /data
CMD ["tomztab", "--help"]
