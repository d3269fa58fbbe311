# docs/operations.md says how to run it, and what was tested.
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY calculations calculations
COPY compliance compliance
COPY portal portal
COPY templates templates
RUN python -m venv /opt/airledger \
    && /opt/airledger/bin/pip install --no-cache-dir -c constraints.txt ".[postgres]"

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home airledger && install -d -o airledger -g airledger -m 700 /data
COPY --from=build /opt/airledger /opt/airledger
ENV PATH=/opt/airledger/bin:$PATH AIRLEDGER_HOME=/data AIRLEDGER_PRODUCTION=1
USER 10001
WORKDIR /home/airledger
VOLUME /data
EXPOSE 8000
CMD ["airledger", "web", "--host", "0.0.0.0", "--port", "8000"]
