# Runs one step on a worker, in the sandbox that it would have locally. It starts in the action's input root,
# and "$@" is the command, with the words @bwrap and @jobs left for the worker to fill in.
# The step's log is standard output. The last line of standard error tells that the step ran, and how it ended.
set -eu
umask 022
bwrap=$(command -v bwrap) || { echo "bubblewrap is not installed" >&2; exit 1; }
for word; do
  shift
  case $word in
    @bwrap) word=$bwrap ;;
    MAKEFLAGS=-j@jobs) word=MAKEFLAGS=-j$(nproc) ;;
  esac
  set -- "$@" "$word"
done
trap 'chmod -R u+rwX work; rm -rf work' EXIT

# Staged inputs have any mode and time, and may be links into the worker's cache. A copy can look as the store does.
cp -RP --reflink=auto given work
find work/tools work/in ! -type l -exec chmod a=rX,ug-s {} +
find work/tools work/in -exec touch -h -d @1 {} +
chmod 644 work/script work/etc/*
mkdir -p work/tmp/.shims work/build work/out work/xt

# A worker that cannot make a sandbox is no failure of the step's.
mv work/script work/step
: >work/script
"$@" </dev/null >&2
mv work/step work/script

status=0
"$@" </dev/null 2>&1 || status=$?
if [ "$status" = 0 ]; then
  chmod u+rwx work/out
  mv work/out out
  # Only the owner's executable bit counts, and the worker must be able to read everything.
  find out -type d ! -perm -700 -exec chmod u+rwx {} \; -o -type f ! -perm -400 -exec chmod u+r {} \;
  find out -type f ! -perm -100 -perm /011 -exec chmod a-x {} +
fi
mkdir -p out
shape=$(find out -mindepth 1 \( -type f -perm -100 -printf x -o -printf %y \) -printf ' %P %l\0' | sort -z | sha256sum)
echo "xt-step $status ${shape%% *}" >&2
