# From the project's root: docker build -f deploy/Dockerfile -t stabcore .
FROM python:3.12-slim

RUN --mount=type=bind,target=/source pip install --no-cache-dir "/source[s3,dashboard]"

ENV STABCORE_CACHE=/var/cache/stabcore
RUN useradd --uid 10001 --create-home stabcore \
    && install -d -o stabcore /data "$STABCORE_CACHE"
USER 10001

# Kernels are cached for one kind of processor. The generic kind fits every node.
ENV NUMBA_CPU_NAME=generic
RUN python -m stabcore.precompile --digits 76

WORKDIR /data
ENTRYPOINT ["stabcore"]
CMD ["--help"]
