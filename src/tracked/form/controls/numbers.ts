/** What typed text means: a value, or why it has none. */
export interface Reading {
  readonly _value?: unknown;
  readonly _problem?: string;
  /** Whether more typing may yet make it readable, as with "-". */
  readonly _isUnfinished?: boolean;
}

export const NOT_A_NUMBER = "Write a number, such as 12 or 12.5.";

export function readNumber(typed: string): Reading {
  // This turns full-width digits and no-break spaces into plain ones.
  const plain = typed.normalize("NFKC").trim().replace("−", "-");
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(plain)) {
    const [whole, decimal] = [plain.replace(",", ""), plain.replace(",", ".")];
    return { _problem: `${plain} can mean two numbers. Write ${whole} or ${decimal}.` };
  }
  const isGroupedBySpaces = /^[+-]?\d{1,3}( \d{3})+([.,]\d*)?$/.test(plain);
  const text = (isGroupedBySpaces ? plain.replaceAll(" ", "") : plain).replace(",", ".");
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) {
    return Number.isFinite(+text) ? { _value: +text } : { _problem: "This number is too large." };
  }
  if (/^[+-]?[\d.,]+$/.test(plain) && /[.,].*[.,]/.test(plain))
    return { _problem: "Write the number with no separator between thousands." };
  return { _problem: NOT_A_NUMBER, _isUnfinished: /^[+-]?(\.|[\d.]+e[+-]?)?$/i.test(text) };
}
