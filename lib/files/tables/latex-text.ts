/** Text and symbols in the LaTeX that pdflatex reads with no package. */

const GREEK = (
  "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu µ mu ν nu ξ xi π pi " +
  "ρ rho σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma " +
  "Φ Phi Ψ Psi Ω Omega"
).split(" ");

/** What only the mode for mathematics has. */
const MATH = new Map<string, string>([
  ...GREEK.flatMap((letter, i) => (i % 2 === 0 ? [[letter, `\\${GREEK[i + 1]}`] as const] : [])),
  ...[..."₀₁₂₃₄₅₆₇₈₉"].map((digit, i) => [digit, `{}_${i}`] as const),
  ...[..."⁰¹²³⁴⁵⁶⁷⁸⁹"].map((digit, i) => [digit, `{}^${i}`] as const),
  ...Object.entries({
    ℜ: "\\Re",
    "·": "\\cdot",
    "×": "\\times",
    "∞": "\\infty",
    "≤": "\\le",
    "≥": "\\ge",
    "≠": "\\ne",
  }),
  ...Object.entries({ "≈": "\\approx", "→": "\\to", "−": "-", "⁻": "{}^-", "<": "<", ">": ">", "|": "|" }),
]);

const ESCAPED = new Map<string, string>([
  ...[..."{}$&#%_"].map((sign) => [sign, `\\${sign}`] as const),
  // After the \\ that ends a row, [ and * would be read as its arguments.
  ...[..."[*"].map((sign) => [sign, `{${sign}}`] as const),
  ["\\", "\\textbackslash{}"],
  ["^", "\\textasciicircum{}"],
  ["~", "\\textasciitilde{}"],
  ['"', "\\texttt{\\char34}"],
  ["`", "\\textasciigrave{}"],
]);

/** Text that stays text. */
export function latexText(text: string): string {
  const signs = [...text.normalize().replace(/[\p{Cc}\p{Z}]+/gu, " ")];
  return signs
    .map((sign, i) => {
      if (sign === "-" && signs[i + 1] === "-") return "-{}"; // two would make a dash
      return MATH.has(sign) ? `$${MATH.get(sign)}$` : (ESCAPED.get(sign) ?? sign);
    })
    .join("");
}

/** A symbol such as b·r₁, as mathematics. One with other signs is set as text. */
export function latexSymbol(symbol: string): string {
  const parts = symbol.match(/[A-Za-z]+|[₀-₉]+|./gsu) ?? [];
  const set = parts.map((part, i) => {
    if (/^[₀-₉]/.test(part)) return `${i === 0 ? "{}" : ""}_{${part.normalize("NFKD")}}`;
    if (/^[A-Za-z]{2}/.test(part)) return `\\mathit{${part}}`;
    return /^[A-Za-z\d[\]()+\-/=]$/.test(part) ? part : MATH.get(part)?.replace(/\\\w+/, "$& ");
  });
  return set.includes(undefined) || set.length === 0 ? latexText(symbol) : `$${set.join("").replace(/ (?=_|$)/g, "")}$`;
}
