#!/usr/bin/env bash
# Runs a command beside a Slurm cluster of one node, which ends with it: tools/slurm.sh COMMAND...
# It needs Debian's slurmctld, slurmd, slurm-client and munge. All state is in a temporary folder.
set -euo pipefail
state="$(mktemp -d)"
chmod 755 "$state"
node="$(hostname -s)"
user="$(id -un)"
export SLURM_CONF="$state/slurm.conf"
mkdir "$state"/{controller,node}

# A container has no control groups to give away, so processes are tracked by their parents.
# The node claims four CPUs whatever it has, so that an array's tasks run at once.
cat >"$SLURM_CONF" <<END
ClusterName=local
SlurmctldHost=$node(127.0.0.1)
SlurmUser=$user
SlurmdUser=$user
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=$node NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=ALL Default=YES State=UP
END

daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null; wait; rm -rf "$state"' EXIT
start() { "$@" >>"$state/log" 2>&1 & daemons+=($!); }
await() {
    for _ in $(seq 100); do "$@" && return; sleep 0.2; done
    cat "$state/log" >&2
    echo "Slurm did not start." >&2
    exit 1
}
is_idle() { test "$(sinfo --noheader --format %t 2>/dev/null)" = idle; }

mungekey --keyfile "$state/munge.key"
start munged --foreground --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --seed-file "$state/munge.seed"
await test -S "$state/munge.socket"
start slurmctld -D
start slurmd -D
await is_idle
"$@"
