#!/bin/sh
# Runs a campaign on a real one-node Slurm, kills one task, and checks that the result equals a local run's.
# It needs root on Debian. It installs Slurm if need be, and starts daemons of its own on loopback.
#
# Usage: tests/opt-in/slurm.sh path/to/battery
set -eu
battery=$(realpath "$1")
if ! command -v slurmctld >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq slurmctld slurmd slurm-client munge >/dev/null
fi
work=$(mktemp -d)
cd "$work"
chmod 755 .
mkdir state spool

export SLURM_CONF="$work/slurm.conf"
cat >slurm.conf <<CONF
ClusterName=battery
SlurmctldHost=$(hostname -s)(127.0.0.1)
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
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
CONF

head -c 128 /dev/urandom >munge.key
chmod 600 munge.key
munged --foreground --force --key-file=munge.key --socket="$work/munge.socket" --pid-file=munged.pid --seed-file=munged.seed 2>munged.log &
daemons=$!
trap 'kill $daemons' EXIT
sleep 1
slurmctld -D >slurmctld.log 2>&1 &
daemons="$daemons $!"
slurmd -D >slurmd.log 2>&1 &
daemons="$daemons $!"

within_a_minute() {
    for _ in $(seq 600); do
        if eval "$1"; then return; fi
        sleep 0.1
    done
    echo "Gave up waiting for: $1. The logs are in $work" >&2
    exit 1
}
within_a_minute 'sinfo --noheader --format=%t 2>/dev/null | grep -q idle'

cat >campaign.toml <<'TOML'
name = "$(touch hacked); <script>"
batteries = ["small"]
generators = ["int2", "pcg32"]
seeds = 2
TOML
"$battery" campaign campaign.toml --slurm --out 'on slurm $x' --json >slurm.json 2>steps.log &
campaign=$!
within_a_minute 'victim=$(squeue --noheader --array --states=RUNNING --format=%i | head -n 1) && [ -n "$victim" ]'
scancel "$victim"
wait $campaign
cat steps.log
grep -q "Submitted 1 task as" steps.log

"$battery" campaign campaign.toml --out local --json >local.json
cmp slurm.json local.json
[ -z "$(find . -name hacked)" ]
echo "With task $victim killed, the Slurm campaign equals the local one."
