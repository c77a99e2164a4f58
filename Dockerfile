# One image for the web server and the workers. Every dependency is a wheel, so it needs no compiler.
FROM python:3.11-slim AS build
RUN python -m venv /opt/smoltweb
WORKDIR /source
# Apart from the source, so that a change to the source installs only itself.
COPY requirements.txt ./
RUN /opt/smoltweb/bin/pip install --no-cache-dir --requirement requirements.txt
COPY . ./
RUN /opt/smoltweb/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
# A new volume takes its owner from the folder that it covers.
RUN useradd --uid 10001 --create-home smoltweb \
    && install -d -o smoltweb -g smoltweb -m 700 /data /secrets
COPY --from=build /opt/smoltweb /opt/smoltweb
COPY --chown=smoltweb deploy/make_password.py /opt/make_password.py
ENV PATH=/opt/smoltweb/bin:$PATH PYTHONUNBUFFERED=1 SMOLTWEB_DATA=/data
USER 10001
WORKDIR /data
EXPOSE 8000
CMD ["gunicorn", "--config", "python:smoltweb.gunicorn", "--bind", "0.0.0.0:8000"]
