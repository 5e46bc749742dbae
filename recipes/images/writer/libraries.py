# Adds the loader and the shared libraries that an image's programs need.
import glob
import os
import posixpath
import re

import elf
from packages import merge
from tree import RARE_ALIASES, Entry, Refusal, link, relative

# Every loader looks here unasked, so an image needs no ld.so.cache.
LIBRARIES = "usr/lib"


def configured_directories(sysroot, file="/etc/ld.so.conf", depth=0):
    if depth > 4 or not os.path.isfile(sysroot + file):
        return
    with open(sysroot + file, errors="surrogateescape") as lines:
        for words in (line.split("#")[0].split() for line in lines):
            if words[:1] != ["include"]:
                yield from words
                continue
            for pattern in words[1:]:
                for other in sorted(glob.glob(sysroot + posixpath.join(posixpath.dirname(file), pattern))):
                    yield from configured_directories(sysroot, other[len(sysroot) :], depth + 1)


# glibc opens these by name: the first to unwind a thread that exits, and before 2.34 the others to look names up.
def opened_by_glibc(source):
    with open(source, "rb") as file:
        has_services = b"_nss_files_getpwnam_r" in file.read()
    return ["libgcc_s.so.1", *([] if has_services else ["libnss_files.so.2", "libnss_dns.so.2"])]


class Libraries:
    def __init__(self, tree, machine, offered, sysroot, runtime):
        self.tree, self.machine, self.offered, self.sysroot = tree, machine, offered, sysroot
        usual = ("/lib/*-linux-*", "/usr/lib/*-linux-*", "/lib*", "/usr/lib*")
        self.directories = [
            *sorted(glob.glob(runtime + "/lib*")),
            *(sysroot + it for it in configured_directories(sysroot)),
            *(it for pattern in usual for it in sorted(glob.glob(sysroot + pattern))),
        ]
        # For a library of the sysroot's: the directory that it came from.
        self.homes = {}

    def complete(self, extra):
        for name in extra:
            if not self.provide(name):
                raise Refusal(f"extraLibraries: neither a package nor the toolchain has {name}. Add its package, or mend the name.")
        seen, missing = set(), []
        while len(seen) < len(self.tree.entries):
            for path, entry in self.tree.items():
                if path not in seen:
                    seen.add(path)
                    missing += [(path, entry, name) for name in self.satisfy(path, entry)]
        # A library elsewhere in the image may be one that its user finds through LD_LIBRARY_PATH.
        present = {posixpath.basename(path) for path in self.tree.entries}
        for path, entry, name in missing:
            if name not in present and not entry.is_unchecked:
                raise Refusal(
                    f"/{path} of {entry.origin} needs {name}, which neither the image nor the toolchain has. "
                    'Add the package that has it, and see that "exclude" does not leave it out.'
                )

    # Gives what a file needs and could not be found.
    def satisfy(self, path, entry):
        found = elf.linked_for(self.machine, entry.source)
        if not found:
            return []
        if re.fullmatch(r"libc(\.so\.6(\.1)?|-2\.[\d.]+so)", posixpath.basename(path)):
            for name in opened_by_glibc(entry.source):
                self.provide(name)
        home = self.homes.get(path, "/" + posixpath.dirname(path))
        search_path = [re.sub(r"\$(ORIGIN|\{ORIGIN\})", lambda _: home, it) for it in found.search_path]
        lacking = [found.interpreter] if found.interpreter and not self.provide_at(found.interpreter) else []
        return lacking + [name for name in found.needed if not self.provide(name, search_path)]

    def provide(self, name, search_path=()):
        if "/" in name:
            return self.provide_at(name)
        if any(self.tree.follow(f"{directory}/{name}") for directory in (*search_path, LIBRARIES)):
            return True
        for package in self.offered:
            if package.has_library(name):
                self.offered.remove(package)
                merge(self.tree, package)
                return True
        directories = [*self.directories, *(self.sysroot + it for it in search_path if it.startswith("/"))]
        return any(self.copy(f"{directory}/{name}", f"{LIBRARIES}/{name}") for directory in directories)

    def provide_at(self, path):
        self.tree.allow_for(path.lstrip("/"))
        if self.tree.follow(path):
            return True
        # Debian's packages, merely unpacked, have the loader only under usr/.
        return any(self.copy(f"{self.sysroot}/{top}{path}", path) for top in ("", "usr/"))

    # The file goes among the libraries under its own name, with a link from the one that was asked for.
    def copy(self, source, wanted):
        real = os.path.realpath(source)
        if not os.path.isfile(real) or not elf.linked_for(self.machine, real):
            return False
        place, name = f"{LIBRARIES}/{os.path.basename(real)}", self.tree.place_of(wanted)
        if not self.tree.get(place):
            self.tree.put(place, Entry("file", "the toolchain", source=real))
        if source.startswith(self.sysroot + "/"):
            self.homes[place] = os.path.dirname(source)[len(self.sysroot) :]
            self.tree.allow_for(self.homes[place].strip("/"))
            # Where lib and lib64 are one directory, the loader may know it by either name.
            for alias in RARE_ALIASES:
                if os.path.realpath(f"{self.sysroot}/{alias}/{os.path.basename(source)}") == real:
                    self.tree.allow_for(alias)
        if name != place:
            self.tree.put(name, link("the toolchain", relative(place, posixpath.dirname(name))))
        return True
