#!/bin/sh
# Stands in for the Slurm program whose name it is called by. Files in $CLUSTER say how the cluster behaves:
#
#   held          no task runs                 limit, array    MaxSubmitJobs and MaxArraySize
#   name          the cluster's name           PROGRAM.busy    so many calls time out
#   fate.TASK     how that task dies, once     late            so many calls of sbatch time out, yet make their job
#   forgetful     squeue drops what has ended  hidden          the partition is hidden
#
# Each task is a file JOB_INDEX in queue/. A call of squeue or sacct lists them, and then runs those that wait.
cd "$CLUSTER" || exit 1
program=${0##*/}
echo "$program $*" >>calls
fail() { echo "$program: error: $1" >&2; exit 1; }
count_down() { [ -f "$1" ] && [ "$(cat "$1")" -gt 0 ] && echo $(($(cat "$1") - 1)) >"$1"; }
count_down "$program.busy" && fail "Socket timed out on send/recv operation"

for argument; do
    case $previous in --job-name) name=$argument ;; --chdir) folder=$argument ;; esac
    case $argument in
        --array=*) indices=$(echo "${argument#*=}" | tr ',-' '\n ' | xargs -n 2 seq) ;;
        --clusters=*) cluster=${argument#*=} ;;
        --partition=*) fail "invalid partition specified: ${argument#*=}" ;;
        --all) all=yes ;;
    esac
    script=$previous previous=$argument
done
[ "$program" = sbatch ] || [ "$cluster" = "$(cat name 2>/dev/null)" ] || exit 0

list_and_run() {
    for file in queue/*; do
        [ -f "$file" ] || continue
        read -r state name task <"$file"
        case $state$1 in PENDING* | *all) echo "${file#*/}|$state|$name$reason" ;; esac
        [ "$state" = PENDING ] && [ ! -f held ] || continue
        if [ -f "fate.$task" ]; then
            state=$(cat "fate.$task") && rm "fate.$task"
        else
            (cd "$(cat folder)" && SLURM_ARRAY_TASK_ID=${file#*_} sh task.sh $((task - ${file#*_}))) && state=COMPLETED
        fi
        echo "$state $name $task" >"$file"
    done
}

case $program in
    sbatch)
        [ -f array ] && [ "$(echo "$indices" | tail -n 1)" -ge "$(cat array)" ] && fail "Invalid job array specification"
        waiting=$(cat queue/* 2>/dev/null | grep -c PENDING)
        [ -f limit ] && [ $((waiting + $(echo "$indices" | wc -l))) -gt "$(cat limit)" ] && fail QOSMaxSubmitJobPerUserLimit
        job=$((100 + $(grep -c ^sbatch calls)))
        echo "$folder" >folder
        for index in $indices; do
            echo "PENDING $name $((previous + index))" >"queue/${job}_$index"
            echo $((previous + index)) >>submitted
        done
        count_down late && fail "Socket timed out on send/recv operation"
        if [ -f name ]; then echo "$job;$(cat name)"; else echo "$job"; fi
        ;;
    squeue)
        if [ -n "$SQUEUE_PARTITION" ] || { [ -f hidden ] && [ -z "$all" ]; }; then exit 0; fi
        [ -f held ] && reason="|PartitionTimeLimit"
        if [ -f forgetful ]; then list_and_run; else list_and_run all; fi
        ;;
    sacct) list_and_run all ;;
    scancel) for job; do rm -f "queue/${job}"_*; done ;;
    scontrol) [ ! -f array ] || printf 'MaxArraySize            = %s\nMaxJobCount             = 8\n' "$(cat array)" ;;
esac
