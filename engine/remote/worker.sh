# Runs one step on a worker, in the sandbox that it would have locally. It starts in the action's input root.
# "$1" is make's job count, or "cores". "$2" is the mode of the inputs. The other arguments are bubblewrap's.
# The step's log is standard output. The last line of standard error tells that the step ran, and how it ended.
set -eu
umask 022
exec </dev/null 3>&- 4>&- 5>&- 6>&- 7>&- 8>&- 9>&-
bwrap=$(command -v bwrap) || { echo "bubblewrap is not installed" >&2; exit 1; }
jobs=$1 mode=$2
shift 2
[ "$jobs" != cores ] || jobs=$(nproc)
# The entry command of the sandbox takes the prefix off this variable.
set -- env -i "$bwrap" --setenv XT__MAKEFLAGS "-j$jobs" "$@"
trap 'chmod -R u+rwX work; rm -rf work' EXIT

# Staged inputs have any mode and time, and any link among them leads into the worker's cache: the step's own links
# come as a list. A copy can look as the store does.
cp -RL --reflink=auto given work
find work -type d -exec chmod u=rwx,go=rx,a-st {} +
xargs -0 -r -n 2 ln -sT -- <work/links
find work/tools ! -type l -exec chmod a=rX,ug-s {} +
find work/in ! -type l -exec chmod "$mode,ug-s" {} +
find work/tools work/in -exec touch -h -d @1 {} +
chmod 644 work/script work/etc/*
mkdir -p work/tmp/.shims work/build work/out work/xt
chmod 755 work/tmp/.shims work/tmp work/build work/out work/xt

# A worker that cannot make a sandbox is no failure of the step's.
mv work/script work/step
: >work/script
"$@" >&2
mv work/step work/script

# A script can open /dev/stdout if that is a pipe. It cannot open a socket, and would empty a file.
echo 0 >work/status
{ "$@" 2>&1 || echo $? >work/status; } | cat
read -r status <work/status

# Some servers make the output directory beforehand.
mkdir -p out
if [ "$status" = 0 ]; then
  chmod u+rwx work/out
  mv -T work/out out/tree
  # Only the owner's executable bit counts, and the worker must be able to read everything.
  find out/tree -type d ! -perm -700 -exec chmod u+rwx {} \; -o -type f ! -perm -400 -exec chmod u+r {} \;
  find out/tree -type f ! -perm -100 -perm /011 -exec chmod a-x {} +
fi
mkdir -p out/tree
shape=$(find out/tree -mindepth 1 \( -type f -perm -100 -printf x -o -printf %y \) -printf ' %P %l\0' | sort -z | sha256sum)
find out/tree -type l -printf '%l\0%P\0' -delete >out/links
echo "xt-step $status ${shape%% *}" >&2
