#!/bin/bash
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --time=12:00:00
#SBATCH --requeue

# A sweep under Slurm: sbatch docker/slurm.sh. It has not been run.
# It starts a head on the first node and a worker on every node. The driver runs beside the head.
# The nodes must share your home folder and your Python environment.
# SQLite is not safe on some network file systems, so set MLFLOW_TRACKING_URI to a server if you have one.

export RAY_AUTH_TOKEN=$(openssl rand -hex 32)
host=$(hostname -I | cut -d ' ' -f 1)    # an address that the other nodes can reach
port=$((20000 + 2 * (SLURM_JOB_ID % 5000)))
out=$PWD/outputs/sweep-$SLURM_JOB_ID

colonnade node head --host "$host" --port "$port" --api-port $((port + 1)) &
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit=0 \
    colonnade node worker --address "$host:$port" --cpus "$SLURM_CPUS_PER_TASK" --wait 300 &
trap 'kill $(jobs -p); wait' EXIT
for attempt in $(seq 60); do
    colonnade jobs --address "http://$host:$((port + 1))" && break    # the head is up
    sleep 5
done

resume=$([ -e "$out/job.json" ] && echo true || echo false)    # Slurm repeats the script after a requeue
colonnade sweep experiment=reward_weights workers=32 cluster.address="$host:$port" cluster.wait=600 \
    out="$out" resume="$resume"
