# See docs/running.md.
FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/mailsort \
    && /opt/mailsort/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim
COPY --from=build /opt/mailsort /opt/mailsort
RUN useradd --uid 1000 --home-dir /data --no-create-home mailsort \
    && install --directory --owner mailsort --group mailsort --mode 700 /data
ENV PATH=/opt/mailsort/bin:$PATH MAILSORT_DATABASE=/data/mailsort.db
USER 1000:1000
WORKDIR /data
VOLUME /data
HEALTHCHECK --interval=60s --timeout=20s --start-period=120s CMD ["mailsort", "health"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["mailsort"]
CMD ["run", "--log-file", "-"]
