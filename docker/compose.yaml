# Two Hadoop sites, their standing agents and ZooKeeper. `make cluster-demo` builds the image and starts them.
x-container: &container
  image: pigout-cluster
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-health: &health
  test: [CMD, /opt/hadoop/entrypoint, check]
  interval: 5s
  timeout: 60s
  start_period: 5m

x-agent: &agent
  <<: *container
  environment:
    HADOOP_USER_NAME: analyst
    PIGOUT_CONF: /opt/hadoop/agents.toml
  healthcheck:
    <<: *health
    interval: 15s

# Caps what a site sends. Only this short-lived container may change the network, and it runs only when it is named.
x-cap: &cap
  <<: *container
  profiles: [cap]
  user: root
  cap_add: [NET_ADMIN]
  command: [tc, qdisc, replace, dev, eth0, root, tbf, rate, "${RATE:-80mbit}", burst, 256kb, latency, 100ms]

services:
  zookeeper:
    <<: *container
    command: [zookeeper]
    healthcheck: *health
    ports: ["127.0.0.1:12181:2181"]

  us:
    <<: *container
    hostname: us
    command: [site, us]
    healthcheck: *health
    ports: ["127.0.0.1:19870:9870", "127.0.0.1:19864:9864", "127.0.0.1:18088:8088"]

  eu:
    <<: *container
    hostname: eu
    command: [site, eu]
    healthcheck: *health
    ports: ["127.0.0.1:19871:9870", "127.0.0.1:19865:9864", "127.0.0.1:18089:8088"]

  # An agent shares its site's network interface, so that a cap slows only what leaves the site.
  us-agent:
    <<: *agent
    command: [agent, us]
    network_mode: service:us
    depends_on:
      us: {condition: service_healthy}
      zookeeper: {condition: service_healthy}

  eu-agent:
    <<: *agent
    command: [agent, eu]
    network_mode: service:eu
    depends_on:
      eu: {condition: service_healthy}
      zookeeper: {condition: service_healthy}

  us-cap:
    <<: *cap
    network_mode: service:us

  eu-cap:
    <<: *cap
    network_mode: service:eu
