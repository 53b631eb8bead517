"""Writes the configuration of a one-node Hadoop cluster."""

import subprocess
from xml.sax.saxutils import escape

from host import SUPERUSER, USER, Host, jars

Properties = dict[str, object]

_QUICK_START = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData -Djava.net.preferIPv4Stack=true"
_OPENS = "--add-opens=java.base/java.lang=ALL-UNNAMED"
_KEYSTORE_PASSWORD = "throwaway"
_LOGGING = """\
log4j.rootLogger=INFO,console
log4j.appender.console=org.apache.log4j.ConsoleAppender
log4j.appender.console.target=System.err
log4j.appender.console.layout=org.apache.log4j.PatternLayout
log4j.appender.console.layout.ConversionPattern=%d{ISO8601} %p %c{2}: %m%n
log4j.logger.org.apache.hadoop.util.NativeCodeLoader=ERROR
log4j.logger.org.apache.hadoop.hdfs.server.namenode.FSNamesystem.audit=WARN
"""


def configure_hadoop(host: Host, overrides: dict[str, str]) -> None:
    files = {
        "core-site": _core(host),
        "hdfs-site": _hdfs(host) | _namenodes(host),
        "yarn-site": _yarn(host),
        "mapred-site": _mapreduce(host),
        "capacity-scheduler": _queues(),
    }
    if host.https:
        files["ssl-server"] = _certificate(host)
    for name, properties in files.items():
        entries = "".join(
            f"  <property><name>{escape(key)}</name><value>{escape(str(value))}</value></property>\n"
            for key, value in (properties | overrides).items()
        )
        (host.conf / f"{name}.xml").write_text(f"<configuration>\n{entries}</configuration>\n")
    (host.conf / "log4j.properties").write_text(_LOGGING)
    # The web servers refuse to start without the folders of their pages, which Maven's jars lack.
    for pages in ("hdfs", "datanode", "static"):
        (host.conf / "webapps" / pages).mkdir(parents=True, exist_ok=True)


def _core(host: Host) -> Properties:
    return {
        "fs.defaultFS": "hdfs://pair" if host.pair else f"hdfs://{host.address('namenode')}",
        "hadoop.tmp.dir": host.folder / "data",
        "hadoop.user.group.static.mapping.overrides": f"{SUPERUSER}=supergroup;{USER}={USER};dr.who=",
    }


def _hdfs(host: Host) -> Properties:
    return {
        "dfs.replication": 1,
        "dfs.permissions.enabled": "true",
        "dfs.http.policy": "HTTPS_ONLY" if host.https else "HTTP_ONLY",
        "dfs.heartbeat.interval": "1s",
        "dfs.namenode.safemode.extension": 0,
        "dfs.namenode.fs-limits.min-block-size": 512,
        "dfs.namenode.rpc-bind-host": host.bind,
        "dfs.namenode.http-bind-host": host.bind,
        "dfs.namenode.https-bind-host": host.bind,
        "dfs.datanode.hostname": host.name,
        "dfs.datanode.address": f"{host.bind}:{host.ports['datanode']}",
        "dfs.datanode.ipc.address": f"{host.bind}:{host.ports['datanode_ipc']}",
        "dfs.datanode.http.address": f"{host.bind}:{host.ports['datanode_web']}",
        "dfs.datanode.https.address": f"{host.bind}:{host.ports['datanode_web']}",
        # Closing a file polls for its last block, at first after 400 ms.
        "dfs.client.block.write.locateFollowingBlock.initial.delay.ms": 10,
        "dfs.client.block.write.locateFollowingBlock.retries": 12,
    }


def _namenodes(host: Host) -> Properties:
    properties: Properties = {}
    for role, suffix in (
        {"namenode": ".pair.nn1", "namenode2": ".pair.nn2"} if host.pair else {"namenode": ""}
    ).items():
        properties |= {
            f"dfs.namenode.rpc-address{suffix}": host.address(role),
            f"dfs.namenode.http-address{suffix}": host.address(f"{role}_web"),
            f"dfs.namenode.https-address{suffix}": host.address(f"{role}_web"),
            f"dfs.namenode.name.dir{suffix}": (host.folder / "data" / role).as_uri(),
        }
    if host.pair:
        properties |= {
            "dfs.nameservices": "pair",
            "dfs.ha.namenodes.pair": "nn1,nn2",
            "dfs.namenode.shared.edits.dir": (host.folder / "data" / "edits").as_uri(),
            "dfs.client.failover.proxy.provider.pair": (
                "org.apache.hadoop.hdfs.server.namenode.ha.ConfiguredFailoverProxyProvider"
            ),
        }
    return properties


def _yarn(host: Host) -> Properties:
    return {
        "yarn.application.classpath": f"{host.conf},{jars()}/*",
        "yarn.resourcemanager.hostname": host.name,
        "yarn.resourcemanager.bind-host": host.bind,
        "yarn.resourcemanager.address": host.address("resourcemanager"),
        "yarn.resourcemanager.scheduler.address": host.address("scheduler"),
        "yarn.resourcemanager.resource-tracker.address": host.address("tracker"),
        "yarn.resourcemanager.admin.address": host.address("resourcemanager_admin"),
        "yarn.resourcemanager.webapp.address": host.address("resourcemanager_web"),
        "yarn.resourcemanager.nodemanagers.heartbeat-interval-ms": 100,
        "yarn.resourcemanager.connect.retry-interval.ms": 1000,
        "yarn.scheduler.minimum-allocation-mb": 128,
        "yarn.scheduler.maximum-allocation-mb": 4096,
        "yarn.nodemanager.hostname": host.name,
        "yarn.nodemanager.bind-host": host.bind,
        "yarn.nodemanager.address": host.address("nodemanager"),
        "yarn.nodemanager.localizer.address": host.address("localizer"),
        "yarn.nodemanager.webapp.address": host.address("nodemanager_web"),
        "yarn.nodemanager.log-dirs": host.folder / "logs" / "containers",
        "yarn.nodemanager.aux-services": "mapreduce_shuffle",
        "yarn.nodemanager.env-whitelist": "JAVA_HOME,HADOOP_CONF_DIR,PATH,LANG,TZ,LD_PRELOAD",
        "yarn.nodemanager.resource.memory-mb": 4096,
        "yarn.nodemanager.resource.cpu-vcores": 4,
        "yarn.nodemanager.vmem-check-enabled": "false",
        "yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage": 99.5,
    }


def _mapreduce(host: Host) -> Properties:
    return {
        "mapreduce.framework.name": "yarn",
        "mapreduce.application.classpath": f"{jars()}/*",
        "mapreduce.shuffle.port": host.ports["shuffle"],
        "mapreduce.jobhistory.bind-host": host.bind,
        "mapreduce.jobhistory.address": host.address("history"),
        "mapreduce.jobhistory.admin.address": host.address("history_admin"),
        "mapreduce.jobhistory.webapp.address": host.address("history_web"),
        "mapreduce.jobhistory.done-dir": "/history/done",
        "mapreduce.jobhistory.intermediate-done-dir": "/history/new",
        "mapreduce.client.submit.file.replication": 1,
        "mapreduce.map.memory.mb": 768,
        "mapreduce.reduce.memory.mb": 768,
        "yarn.app.mapreduce.am.staging-dir": "/tmp/staging",
        "yarn.app.mapreduce.am.resource.mb": 512,
        "yarn.app.mapreduce.am.command-opts": "-Xmx384m",
        "yarn.app.mapreduce.am.admin-command-opts": f"{_QUICK_START} {_OPENS}",
    }


def _queues() -> Properties:
    queues = {
        "root.queues": "default,reports",
        "root.default.capacity": 70,
        "root.default.user-limit-factor": 2,
        "root.reports.capacity": 30,
        "root.reports.user-limit-factor": 4,
        "maximum-am-resource-percent": 0.65,
    }
    return {f"yarn.scheduler.capacity.{key}": value for key, value in queues.items()}


def _certificate(host: Host) -> Properties:
    """Self-signed, so `certificate.pem` is also what a client has to trust."""
    store = host.conf / "keystore.p12"
    keytool = ["keytool", "-keystore", str(store), "-storepass", _KEYSTORE_PASSWORD, "-alias", "web"]
    subject = ["-dname", f"CN={host.name}", "-ext", f"san=dns:{host.name},ip:127.0.0.1"]
    for step in (
        ["-genkeypair", "-keyalg", "EC", *subject],
        ["-exportcert", "-rfc", "-file", str(host.conf / "certificate.pem")],
    ):
        subprocess.run([*keytool, *step], check=True, capture_output=True, timeout=120)
    return {
        "ssl.server.keystore.location": store,
        "ssl.server.keystore.type": "pkcs12",
        "ssl.server.keystore.password": _KEYSTORE_PASSWORD,
        "ssl.server.keystore.keypassword": _KEYSTORE_PASSWORD,
    }
