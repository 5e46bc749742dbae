# preprocess.sh CLANG ARGUMENT…: how ccache preprocesses a file. Given a precompiled prelude, Clang would read all of
# its headers again, where their macros are enough.
for word; do
  shift
  case $word in
    -include-pch) word=-imacros ;;
    */config.h.gch) word=${word%/*}/macros.h ;;
  esac
  set -- "$@" "$word"
done
exec "$@"
