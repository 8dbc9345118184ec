#!/bin/sh
# Runs campaigns on a real one-node Slurm with small limits, and checks that the result equals a local run's. On the
# way the command is killed and started again, the controller is restarted, a task is killed, and Ctrl-C is pressed.
# It needs root on Debian. It installs Slurm and MariaDB if need be, and starts daemons of its own on loopback.
#
# Usage: tests/opt-in/slurm.sh path/to/battery
set -eu
battery=$(realpath "$1")
if ! command -v slurmdbd >/dev/null || ! command -v slurmctld >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        slurmctld slurmd slurmdbd slurm-client munge mariadb-server >/dev/null
fi
work=$(mktemp -d)
cd "$work"
chmod 755 .
mkdir state spool
host=$(hostname -s)

export SLURM_CONF="$work/slurm.conf"
cat >slurm.conf <<CONF
ClusterName=battery
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
MaxArraySize=4
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePort=16819
AccountingStoragePass=$work/munge.socket
AccountingStorageEnforce=associations,limits
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=all Nodes=ALL Default=YES Hidden=YES State=UP
CONF
cat >slurmdbd.conf <<CONF
AuthInfo=socket=$work/munge.socket
DbdHost=localhost
DbdAddr=127.0.0.1
DbdPort=16819
CommunicationParameters=NoInAddrAny
SlurmUser=root
PidFile=$work/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StoragePort=16820
StorageUser=root
CONF
head -c 128 /dev/urandom >munge.key
chmod 600 munge.key slurmdbd.conf

within_two_minutes() {
    for _ in $(seq 1200); do
        if eval "$1"; then return; fi
        sleep 0.1
    done
    echo "Gave up waiting for: $1. The logs are in $work" >&2
    exit 1
}

daemons='' controller='' campaign=''
trap 'kill $campaign $controller $daemons 2>/dev/null || true; wait' EXIT
start() {
    "$@" >>"$1.log" 2>&1 &
    daemons="$! $daemons"
}
start_controller() {
    slurmctld -D >>slurmctld.log 2>&1 &
    controller=$!
}

mariadb-install-db --no-defaults --user=root --datadir="$work/database" --auth-root-authentication-method=normal >install.log 2>&1
start mariadbd --no-defaults --user=root --datadir="$work/database" --socket="$work/database.socket" --bind-address=127.0.0.1 --port=16820
start munged --foreground --force --key-file=munge.key --socket="$work/munge.socket" --pid-file=munged.pid --seed-file=munged.seed
within_two_minutes '[ -S database.socket ] && [ -S munge.socket ]'
start slurmdbd -D
within_two_minutes 'sacctmgr --immediate add cluster battery >>sacctmgr.log 2>&1'
# The limit is on the quality of service, so that the campaign can only learn of it by a refusal.
sacctmgr --immediate modify qos normal set MaxSubmitJobsPerUser=5 >>sacctmgr.log
start_controller
start slurmd -D
within_two_minutes 'sinfo --all --noheader --format=%t 2>/dev/null | grep -q idle'

cat >campaign.toml <<'TOML'
name = "$(touch hacked); <script>"
batteries = ["small"]
generators = ["int2", "pcg32"]
seeds = 6
[slurm]
options = ["--clusters=battery"]
TOML
# A job in the background ignores Ctrl-C unless it is told otherwise.
start_campaign() {
    env --default-signal=INT SQUEUE_STATES=FAILED "$battery" campaign campaign.toml --slurm --out "$1" --json >slurm.json 2>>steps.log &
    campaign=$!
}
running() {
    squeue --noheader --all --array --states=RUNNING --format=%i 2>/dev/null | tail -n 1
}

start_campaign 'on slurm $x'
within_two_minutes '[ -n "$(running)" ]'
kill -KILL $campaign
start_campaign 'on slurm $x'
within_two_minutes 'grep -q "Attached to job [0-9]* on battery" steps.log'

kill $controller
wait $controller || true
within_two_minutes 'grep -q "Trying again" steps.log'
start_controller

within_two_minutes '[ -e "on slurm \$x/task-00006.json" ] && victim=$(running) && [ -n "$victim" ]'
scancel "$victim"
wait $campaign
cat steps.log
grep -q "as job $victim, was cancelled (CANCELLED). Its log is .*/slurm-$victim.log" steps.log
started=$(find 'on slurm $x' -name 'slurm-*.log' | wc -l)
[ "$started" -eq 13 ] || { echo "12 tasks and one more try took $started jobs." >&2; exit 1; }
# The accounts lag behind the controller.
within_two_minutes '[ "$(sacct --noheader --allocations --parsable2 --format=JobID | wc -l)" -eq 13 ]'
sacct --noheader --allocations --parsable2 --format=ReqMem | grep -q '^[0-9][0-9][0-9]M'

"$battery" campaign campaign.toml --out local --json >local.json
cmp slurm.json local.json
[ -z "$(find . -name hacked)" ]

within_two_minutes '[ -z "$(squeue --noheader --all)" ]'
start_campaign stopped
within_two_minutes '[ -n "$(running)" ]'
kill -INT $campaign
wait $campaign || [ $? -eq 3 ]
within_two_minutes '[ -z "$(squeue --noheader --all)" ]'
[ "$(find stopped -name 'task-*.json' | wc -l)" -lt 5 ]
echo "With a restart of the command and of the controller, and task $victim killed, the campaign equals the local one."
