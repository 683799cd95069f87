const GREEK =
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega";

/** Those of PRISM's reserved words that a modeller might well choose, and the label that it defines itself. */
const RESERVED =
  /^([ACEFGIPRSUWX]|[PR](max|min)|bool|clock|const|ctmc|deadlock|double|dtmc|false|filter|formula|func|global|init|int|invariant|label|max|mdp|min|module|observables?|of|prob|rate|rewards|system|true)$/;

/** Names that PRISM can read, and that all differ. One that it can read already stays as it is. */
export function identifiersOf(names: readonly string[]): string[] {
  const taken = new Set(names.filter((name) => inAscii(name) === name));
  return names.map((name) => {
    const base = inAscii(name);
    if (base === name) return name;
    let identifier = base;
    for (let copy = 2; taken.has(identifier); copy++) identifier = `${base}_${copy}`;
    taken.add(identifier);
    return identifier;
  });
}

/** "λ₁" becomes "lambda1". */
function inAscii(name: string): string {
  const spelt = name
    .normalize("NFKD")
    .replace(/\p{Mark}/gu, "")
    .replace(/[α-ωΑ-Ω]/g, (letter) => {
      const word = GREEK.split(" ")[letter.toLowerCase().charCodeAt(0) - "α".charCodeAt(0)];
      return letter === letter.toLowerCase() ? word : word[0].toUpperCase() + word.slice(1);
    })
    .replace(/\W/gu, "_");
  return /^(\d|$)/.test(spelt) || RESERVED.test(spelt) ? `_${spelt}` : spelt;
}
