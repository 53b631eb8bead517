# Built by `python -m tools.cluster.image`, which supplies the base, the jars and the wheels: no step needs a network.
ARG BASE
FROM $BASE

RUN useradd --create-home --shell /bin/bash --password '*' analyst \
    && install -d -o analyst /srv/host \
    && python3 -m venv /opt/pigout
COPY jars /opt/hadoop/jars
COPY wheels /opt/wheels
RUN /opt/pigout/bin/pip install --quiet --no-index --no-deps /opt/wheels/*.whl

ENV HADOOP_JARS=/opt/hadoop/jars HADOOP_CONF_DIR=/srv/host/conf LANG=C.UTF-8 PATH=/opt/hadoop/bin:$PATH
ENTRYPOINT ["/opt/hadoop/entrypoint"]
COPY --chown=analyst hadoop /opt/hadoop

# Only the product's command is on the PATH, so the nodes' `python3` lacks the product, as on a real cluster.
COPY product /opt/product
RUN /opt/pigout/bin/pip install --quiet --no-index --no-deps /opt/product/*.whl \
    && ln -s /opt/pigout/bin/pigout-runtime /usr/local/bin/
USER analyst
WORKDIR /srv/host
