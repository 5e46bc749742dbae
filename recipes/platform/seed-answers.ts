const words = (text: string): string[] => text.trim().split(/\s+/);

/** What a seed's C compiler and C library have and lack. A test puts each claim to the seed itself. */
export interface SeedFacts {
  headers: string[];
  missingHeaders: string[];
  /** A program links with each, given no library but libc. */
  functions: string[];
  missingFunctions: string[];
  /** The usual headers declare each, given _GNU_SOURCE. */
  declarations: string[];
  types: string[];
  sizes: Record<string, number>;
  flags: string[];
}

const UNLOCKED = words(
  "clearerr feof ferror fflush fgetc fgets fileno fputc fputs fread fwrite getc getchar putc putchar",
).map((name) => `${name}_unlocked`);

const GLIBC_2_17_ON_X86_64: SeedFacts = {
  headers:
    words(`alloca.h byteswap.h ctype.h dlfcn.h elf.h endian.h fcntl.h ftw.h iconv.h inttypes.h langinfo.h limits.h
    link.h locale.h malloc.h memory.h pthread.h spawn.h stddef.h stdint.h stdio.h stdio_ext.h stdlib.h string.h strings.h
    sys/auxv.h sys/file.h sys/mman.h sys/param.h sys/prctl.h sys/resource.h sys/stat.h sys/sysctl.h sys/sysinfo.h
    sys/time.h sys/times.h sys/types.h sys/wait.h time.h unistd.h unwind.h wchar.h`),
  missingHeaders:
    words(`direct.h ldfcn.h mach-o/dyld.h machine/hal_sysinfo.h minix/config.h process.h sys/ldr.h sys/link.h
    sys/locking.h sys/pstat.h sys/sysmp.h sys/systemcfg.h sys/table.h thread.h vfork.h windows.h`),
  functions: [
    ...UNLOCKED,
    ...words(`__fsetlocking asprintf atexit basename bcmp bcopy bsearch bzero calloc canonicalize_file_name clock
      clock_gettime dup3 fcntl fdopen ffs fileno fopen64 fork fseeko fseeko64 fstatat ftello ftello64 getauxval getcwd
      getgid getpagesize getrlimit getrusage gettimeofday getuid glob index insque kill lseek lstat madvise mallinfo
      mbstowcs memchr memcmp memcpy memmem memmove mempcpy memset mkdtemp mkstemp mkstemps mmap mprotect nl_langinfo
      on_exit open pipe2 popen posix_fallocate posix_spawn posix_spawnp pread psignal putenv qsort_r random readlink
      realpath rename rindex sbrk setenv setlocale setrlimit sigsetmask snprintf stpcpy stpncpy strcasecmp strchr
      strdup strerror strncasecmp strndup strnlen strrchr strsignal strstr strtod strtol strtoll strtoul strtoull
      strverscmp sysconf sysctl times tmpnam utimensat utimes vasprintf vfork vfprintf vprintf vsnprintf vsprintf wait3
      wait4 waitpid wcswidth`),
  ],
  missingFunctions: words(`_doprnt atoq fls fprintf_unlocked getexecname getsysinfo mallinfo2 pstat_getdynamic
    pstat_getstatic setproctitle spawnve spawnvpe sysmp table`),
  declarations: [
    ...UNLOCKED,
    ...words(`abort asprintf atof atol atoll calloc clock ffs free getcwd getenv getpagesize getrlimit getrusage getwd
      madvise mallinfo malloc realloc sbrk setenv setrlimit sigaltstack snprintf stpcpy strnlen strsignal strtol strtoll
      strtoul strtoull strverscmp times unsetenv vasprintf vsnprintf`),
  ],
  types: [
    "long long",
    ...words(`caddr_t int_fast32_t int_least32_t intmax_t intptr_t off_t pid_t ptrdiff_t size_t ssize_t uint64_t
      uintmax_t uintptr_t`),
  ],
  sizes: { short: 2, int: 4, long: 8, "long long": 8, "void *": 8, size_t: 8, off_t: 8, dev_t: 8, ino_t: 8 },
  flags: words(`-W -Wall -Wcast-qual -Wmissing-format-attribute -Wmissing-prototypes -Wold-style-definition
    -Wshadow=local -Wstrict-prototypes -Wwrite-strings -fasynchronous-unwind-tables -fno-exceptions -fno-lto`),
};

/** By the seed's name. A seed that is not listed is asked everything. */
export const SEED_FACTS: Readonly<Record<string, SeedFacts>> = {
  "x86_64-1": GLIBC_2_17_ON_X86_64,
  "x86_64-2": GLIBC_2_17_ON_X86_64,
};

/** Such as `ac_cv_func_fork=yes`, by the names under which Autoconf and GCC's own macros keep their results. */
export function configureAnswers(facts: SeedFacts): string[] {
  const answer = (prefix: string, name: string, value: string | number) =>
    `${prefix}_${name.replaceAll("*", "p").replace(/\W/g, "_")}=${value}`;
  const all = (prefix: string, names: string[], value = "yes") => names.map((name) => answer(prefix, name, value));
  return [
    ...all("ac_cv_header", [...facts.headers, "stdc"]),
    ...all("ac_cv_header", facts.missingHeaders, "no"),
    ...all("ac_cv_func", facts.functions),
    ...all("ac_cv_func", facts.missingFunctions, "no"),
    ...all("ac_cv_have_decl", facts.declarations),
    ...all("gcc_cv_have_decl", facts.declarations),
    ...all("ac_cv_type", facts.types),
    ...Object.entries(facts.sizes).map(([type, size]) => answer("ac_cv_sizeof", type, size)),
    ...all("acx_cv_prog_cc_warning", facts.flags),
  ];
}
