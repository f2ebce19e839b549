# One image for the head, the workers and MLflow, so that their versions cannot drift apart.
FROM python:3.11-slim-bookworm

ENV PIP_NO_CACHE_DIR=1 \
    PIP_DISABLE_PIP_VERSION_CHECK=1 \
    PIP_CONSTRAINT=/opt/colonnade/constraints.txt \
    PYTHONUNBUFFERED=1 \
    RAY_USAGE_STATS_ENABLED=0 \
    MLFLOW_DISABLE_TELEMETRY=true \
    MLFLOW_MODEL_CATALOG_URI=""

# For KubeRay's probes.
# hadolint ignore=DL3008
RUN apt-get update && apt-get install -y --no-install-recommends wget && rm -rf /var/lib/apt/lists/*

WORKDIR /opt/colonnade
COPY constraints.txt ./

# Where torch comes from. Empty: PyPI, whose Linux build brings CUDA along.
ARG TORCH_INDEX=https://download.pytorch.org/whl/cpu
# The versions are pinned by constraints.txt.
# hadolint ignore=DL3013
RUN if [ -n "$TORCH_INDEX" ]; then pip install --no-deps --index-url "$TORCH_INDEX" torch; fi

COPY pyproject.toml README.md LICENSE ./
COPY platform platform
COPY conf conf
COPY docker/healthy.py docker/
# A new volume takes its owner from the folder that it is mounted on.
# hadolint ignore=DL3013
RUN pip install ".[postgres,s3]" \
    && useradd --create-home --uid 1000 colonnade \
    && install -d -o colonnade -g colonnade /results /artifacts

USER 1000
WORKDIR /results
CMD ["colonnade", "--help"]
