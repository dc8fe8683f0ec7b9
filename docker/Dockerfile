# From the repository's root: docker build -f docker/Dockerfile -t faultspan .
ARG PYTHON_IMAGE=python:3.11-slim-bookworm

FROM ${PYTHON_IMAGE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
RUN python -m venv /opt/faultspan
# The dependencies come first, so that a change to the code keeps their layer.
COPY requirements.txt ./
RUN /opt/faultspan/bin/pip install --only-binary :all: --no-deps -r requirements.txt
COPY pyproject.toml README.md ./
COPY locators locators
COPY ingest ingest
COPY platform platform
COPY frontend frontend
RUN /opt/faultspan/bin/pip install --no-deps . && /opt/faultspan/bin/pip check

FROM ${PYTHON_IMAGE}
RUN groupadd --gid 10001 faultspan \
    && useradd --uid 10001 --gid 10001 --home-dir /data --shell /usr/sbin/nologin faultspan \
    && install --directory --owner 10001 --group 10001 --mode 0750 /data
COPY --from=build /opt/faultspan /opt/faultspan
ENV PATH=/opt/faultspan/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    FAULTSPAN_DATA_DIR=/data \
    FAULTSPAN_LOG_FORMAT=json
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=90s \
    CMD ["python", "-m", "faultspan.operations.probe", "web"]
ENTRYPOINT ["faultspan"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
