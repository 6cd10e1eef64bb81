import { domainToASCII, domainToUnicode } from "node:url";

export const LONGEST_ADDRESS = 254;

/** Characters that show as nothing, such as the zero-width space that comes along with a paste. */
const INVISIBLE = /[\p{Cf}\p{Default_Ignorable_Code_Point}]/gu;
const LOCAL_WORD = /^[^\s\p{Cc}@<>(),;:"\\[\]]+$/u;
/** Checked first, because the URL parser would also read percent escapes and stop at a slash. */
const DOMAIN_CHARACTERS = /^[\p{L}\p{M}\p{N}.。．｡-]+$/u;
const LABEL = /^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/;
const TOP_LEVEL_LABEL = /^[a-z]./;

function domainOf(typed: string): string | null {
  if (!DOMAIN_CHARACTERS.test(typed)) return null;
  const ascii = domainToASCII(typed).replace(/\.$/, "");
  // The owner that `foyer init` makes by default lives here.
  if (ascii === "localhost") return ascii;
  const labels = ascii.split(".");
  const isDomain =
    labels.length > 1 && labels.every((label) => LABEL.test(label)) && TOP_LEVEL_LABEL.test(labels.at(-1) ?? "");
  return isDomain ? domainToUnicode(ascii) : null;
}

/**
 * The one spelling of an e-mail address that Foyer stores and compares, or null if the text is no address.
 * It is in lower case, with nothing invisible, and with its domain in Unicode and without a final dot.
 */
export function mailboxOf(typed: string): string | null {
  if (typed.length > LONGEST_ADDRESS) return null;
  const [local = "", typedDomain = "", ...more] = typed.replace(INVISIBLE, "").trim().normalize("NFC").split("@");
  if (more.length > 0 || !local.split(".").every((word) => LOCAL_WORD.test(word))) return null;
  const domain = domainOf(typedDomain);
  return domain && `${local.toLowerCase()}@${domain}`;
}

/** How an address would be stored, also if it is a bad one that an earlier release or a channel let in. */
export function storedSpelling(typed: string): string {
  return mailboxOf(typed) ?? typed.toLowerCase();
}

/** For outside services, not all of which take a domain in Unicode. */
export function withAsciiDomain(address: string): string {
  const at = address.lastIndexOf("@") + 1;
  return address.slice(0, at) + (domainToASCII(address.slice(at)) || address.slice(at));
}
