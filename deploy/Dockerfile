# From the root of a clone: docker build --file deploy/Dockerfile --tag vho .
FROM python:3.11-slim-bookworm

COPY . /src
RUN python -m venv /opt/vho \
    && /opt/vho/bin/pip install --no-cache-dir --constraint /src/constraints.txt '/src[postgres]' \
    && useradd --uid 10001 --user-group --home-dir /var/lib/vho --shell /usr/sbin/nologin vho \
    && install --directory --owner vho --group vho --mode 0700 /var/lib/vho

ENV PATH=/opt/vho/bin:$PATH VHO_HOME=/var/lib/vho VHO_SERVER__BIND=0.0.0.0:8080
USER 10001:10001
VOLUME /var/lib/vho
EXPOSE 8080
ENTRYPOINT ["vho"]
CMD ["serve"]
