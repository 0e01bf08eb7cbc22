#!/bin/bash
# Tries slurm-array.sh on a real one-node Slurm: it kills one task, sees the merge
# refuse, runs that task again, and compares the result with an unsharded run.
# Then it sees that an experiment whose tasks all fail leaves no result behind.
#
# The cluster lives in its own network and host-name namespace and a temporary
# folder, so it touches no Slurm that is installed. It needs root, and Debian's
# slurmctld, slurmd, slurm-client, munge and iproute2.
set -euo pipefail

: "${RISKKIT:?set RISKKIT to the riskkit command}"
PATH=$PATH:/usr/sbin:/sbin
if [[ ${1:-} != inside ]]; then
	for tool in unshare ip munged slurmctld slurmd sbatch; do
		command -v "$tool" >/dev/null || {
			echo "$tool is missing; on Debian: apt-get install slurmctld slurmd slurm-client munge iproute2" >&2
			exit 1
		}
	done
	exec unshare --net --uts bash "$0" inside
fi

scripts=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
daemons=()
finish() {
	status=$?
	((status == 0)) || tail -n 20 "$work"/*.log "$work"/run/*.log >&2 || true
	if ((${#daemons[@]} == 3)); then timeout 10 scancel --user=root || true; fi
	kill "${daemons[@]}" 2>/dev/null || true
	wait
	rm -rf "$work"
}
trap finish EXIT

# await DESCRIPTION COMMAND... gives the command two minutes to succeed.
await() {
	local deadline=$((SECONDS + 120))
	until "${@:2}"; do
		((SECONDS < deadline)) || {
			echo "gave up waiting for $1" >&2
			exit 1
		}
		sleep 0.2
	done
}
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
task_is_running() { [[ -n $(squeue --noheader --states=running --jobs="$1") ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # without a second address, name lookups fail

export SLURM_CONF=$work/slurm.conf
mkdir "$work/state" "$work/spool"
cat >"$SLURM_CONF" <<CONF
ClusterName=riskkit
SlurmctldHost=localhost(127.0.0.1)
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
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=try Nodes=localhost Default=YES State=UP
CONF
(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
	--pid-file="$work/munged.pid" --seed-file="$work/munged.seed" >"$work/munged.log" 2>&1 &
daemons+=($!)
await munge test -S "$work/munge.socket"
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$work/slurmd.log" 2>&1 &
daemons+=($!)
await "the node" node_is_idle

experiment=(simulate --network ba --trials 3000000 --seed 7)
read -r array _ < <(bash "$scripts/slurm-array.sh" 4 "$work/run" "${experiment[@]}")
await "task 3 to start" task_is_running "${array}_3"
scancel --signal=KILL --full "${array}_3"
await "the first run" queue_is_empty
cat "$work/run/merge.log"
grep -q 'to run again: 3$' "$work/run/merge.log"
test ! -e "$work/run/result.csv"

ONLY=3 bash "$scripts/slurm-array.sh" 4 "$work/run" "${experiment[@]}" >/dev/null
await "the second run" queue_is_empty
"$RISKKIT" "${experiment[@]}" | cmp - "$work/run/result.csv"
echo "After task 3 ran again, the merged result is the same as the unsharded run's, byte for byte."

bash "$scripts/slurm-array.sh" 4 "$work/run" simulate --size 0 >/dev/null
await "the third run" queue_is_empty
grep -q 'run every shard again$' "$work/run/merge.log"
test ! -e "$work/run/result.csv"
echo "When every task of another experiment failed, the earlier shards were not merged."
