/** What is wrong with a package, as a clause such as "it holds no info/paths.json". */
export class Damage extends Error {}
