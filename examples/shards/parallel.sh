#!/bin/sh
# Shares `jink bench all` between machines with GNU parallel, and merges the report into ./report.
# Each machine needs the same version of jink on its PATH. `:` is this machine.
#
#     examples/shards/parallel.sh :,host1,host2 --trials 200
set -eu
machines=$1
shift
shards=${SHARDS:-12}

# One job at a time on each machine, since jink uses all its cores. After a failure, run it again.
seq 0 $((shards - 1)) | parallel --sshlogin "$machines" --jobs 1 --halt soon,fail=1 --quote \
  --return "report/trials-{}-of-$shards.jsonl" \
  jink bench all --shard "{}/$shards" --out report --resume "$@"
jink bench merge report
