// The places where projects publish their releases, and how they name the files.

export const gnu = (path: string) => [`https://ftp.gnu.org/gnu/${path}`, `https://mirrors.kernel.org/gnu/${path}`];
export const github = (repository: string, tag: string) => `https://github.com/${repository}/releases/download/${tag}`;
export const buildroot = (name: string) => `https://sources.buildroot.net/${name}`;
export const sourceforge = (project: string, path = "") => [
  `https://downloads.sourceforge.net/project/${project}${path}`,
  `https://www.mirrorservice.org/sites/downloads.sourceforge.net/${project[0]}/${project.slice(0, 2)}/${project}${path}`,
];
export const tarball = (name: string, compression: string) => (version: string) =>
  `${name}-${version}.tar.${compression}`;
export const underscored = (version: string) => version.replaceAll(".", "_");
