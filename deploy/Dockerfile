FROM python:3.11.13-slim-bookworm AS build
COPY . /source
# The constraints pin every version.
RUN python -m venv /opt/homereach \
    && /opt/homereach/bin/pip install --no-cache-dir --constraint /source/constraints.txt "/source[s3]"

FROM python:3.11.13-slim-bookworm
# The fonts put names in any script into the PDF report.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fonts-noto-core \
    && rm -rf /var/lib/apt/lists/*
# The number is that of Mosquitto's user, so that a backup can read the devices' accounts.
RUN useradd --uid 1883 --user-group --create-home homereach \
    && install -d -o homereach -g homereach /archive /mosquitto/data
COPY --from=build /opt/homereach /opt/homereach
ENV PATH=/opt/homereach/bin:$PATH PYTHONUNBUFFERED=1 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
USER 1883
WORKDIR /home/homereach
CMD ["homereach", "--help"]
