#!/bin/sh
# Starts a task on a worker node: sh launch.sh map|reduce|check.
# settings.sh sets $python, $wanted and $failures.
. ./settings.sh

run() {
    if ! found=$("$python" -c 'import platform, sys; print(sys.implementation.cache_tag, platform.machine())'); then
        echo "pigout-node: node $(uname -n) has no working \`$python\`; install Python there, or name it in the site's \`python\`" >&2
        return 1
    fi
    if [ -n "$wanted" ] && [ "$found" != "$wanted" ]; then
        echo "pigout-node: \`$python\` on node $(uname -n) is $found, but the agent's is $wanted; name one like the agent's in the site's \`python\`, or set \`ready_python\`" >&2
        return 1
    fi
    if [ "$1" = check ]; then
        cat >/dev/null
    else
        "$python" -P -m pigout_streaming "$1" job.json
    fi
}

# Standard output is the shuffle. Standard error goes both to Hadoop and to task.log.
{ { run "$1"; echo $? >task.status; } 2>&1 >&3 | tee task.log >&2; } 3>&1
status=$(cat task.status)

# Hadoop tells its client only the exit status, so the log goes where the agent will look.
# Java does it, since Python may be what is missing.
if [ "$status" != 0 ]; then
    echo "pigout-exit: $status" >>task.log
    tail -c 32000 task.log | HADOOP_USER_NAME=$mapreduce_job_user_name "${JAVA_HOME:+$JAVA_HOME/bin/}java" \
        -Xmx64m -XX:TieredStopAtLevel=1 org.apache.hadoop.fs.FsShell -fs "$fs_defaultFS" -conf job.xml \
        -put - "$failures/$mapreduce_task_attempt_id" >&2
fi
exit "$status"
