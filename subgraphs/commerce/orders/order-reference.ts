// An order's reference is the first 45 bits of its id in Crockford's base 32. So it needs no column, and the primary key finds it.
import { type Sql, sql } from "#kernel";

const DIGITS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const LENGTH = 9;
const BITS_LEFT = 83n;

/** Such as K7Q-2M9-XD4. It opens nothing, and two orders of one tenant very seldom share one. */
export function orderReference({ id }: { readonly id: string }): string {
  const head = (BigInt(`0x${id.replaceAll("-", "")}`) >> BITS_LEFT).toString(32).padStart(LENGTH, "0");
  return head.replace(/./g, (digit) => DIGITS.charAt(Number.parseInt(digit, 32))).replace(/...(?!$)/g, "$&-");
}

/** A condition on `id`, or null if the text is no reference. It forgives case, spacing and the letters that look like digits. */
export function hasReference(text: string): Sql | null {
  const typed = text.toUpperCase().replace(/[\s-]/g, "").replaceAll("O", "0").replace(/[IL]/g, "1");
  if (typed.length !== LENGTH || [...typed].some((digit) => !DIGITS.includes(digit))) return null;
  const first = [...typed].reduce((head, digit) => head * 32n + BigInt(DIGITS.indexOf(digit)), 0n) << BITS_LEFT;
  const [from, to] = [first, first + (1n << BITS_LEFT) - 1n].map((id) => id.toString(16).padStart(32, "0"));
  return sql`id between ${from}::uuid and ${to}::uuid`;
}
